"""A flowsheet's state as a JSON file, from which a run can start in another process."""

from __future__ import annotations

from cspmodels.core import files
from cspmodels.core.model import Model
from cspmodels.core.solution import Result
from cspmodels.core.variables import Variable
from cspmodels.errors import CspError, listing


def states_of(result: Result) -> dict[str, float]:
    """The states of a solution, or those at the end of a run."""
    return {name: result.link(state).value for name, state in result._model.state_names.items()}


def write(result: Result, file: files.File) -> None:
    files.write(file, "state", {"states": states_of(result)})


def read(model: Model, file: files.File) -> dict[Variable, float]:
    """The value of each of a model's states, from a saved state or a saved solution."""
    (values,) = files.read(file, ("state", "solution"), ("states",))
    names = model.state_names
    if odd := sorted(names.keys() ^ values.keys()):
        raise CspError(f"{file} is the state of another flowsheet: only one of the two has {listing(odd)}.")
    return {names[name]: value for name, value in values.items()}
