"""A flowsheet's state as a JSON file, from which a run can start in another process."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path

from cspmodels.core.model import Model
from cspmodels.core.variables import Variable
from cspmodels.errors import CspError, listing

FORMAT_VERSION = 1


def state_names(model: Model) -> dict[str, Variable]:
    """Each state, by the path of the variable that stands under der()."""
    under_der = {state: next(v for v in model.members[state] if v._rate is not None) for state in model.states}
    return {variable._path_from(model.root): state for state, variable in under_der.items()}


def write(path: str | os.PathLike[str], states: Mapping[str, float]) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, "states": states}, indent=2)
    try:
        Path(path).write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        raise CspError(f"Cannot write {path}: {error.strerror}.") from None


def read(path: str | os.PathLike[str], model: Model) -> dict[Variable, float]:
    """The value of each of a model's states."""
    try:
        saved = json.loads(Path(path).read_text(encoding="utf-8"))
        if (version := saved["format_version"]) != FORMAT_VERSION:
            raise CspError(f"{path} has format version {version}, and only {FORMAT_VERSION} can be read.")
        values = {name: float(value) for name, value in saved["states"].items()}
    except OSError as error:
        raise CspError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise CspError(f"{path} is not a state that `save_state` wrote.") from None
    names = state_names(model)
    if odd := sorted(names.keys() ^ values.keys()):
        raise CspError(f"{path} is the state of another flowsheet: only one of the two has {listing(odd)}.")
    return {names[name]: value for name, value in values.items()}
