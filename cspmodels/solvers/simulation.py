"""A run in time, from the user's arguments to a verified trajectory."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from cspmodels.core import units
from cspmodels.core.links import Link
from cspmodels.core.model import Model
from cspmodels.core.solution import Result, Solution, Values
from cspmodels.core.trajectory import Trajectory
from cspmodels.core.variables import Quantity, Variable
from cspmodels.errors import CspError, LimitError, SolveError, SpecificationError
from cspmodels.solvers.stages import Stages, StageSolver
from cspmodels.solvers.stepping import SDIRK2, SDIRK4, Stepper
from cspmodels.solvers.verification import describe_failure

#: From this many steps on, compiling pays, given that the code is kept for later runs.
COMPILE_FROM_STEPS = 2000
#: The stages of a run are held in memory. This is about 100 years of a plant at half-hour steps.
MOST_STEPS = 2_000_000


def simulate(
    model: Model,
    fixed: Values,
    times: Any,
    inputs: Mapping[Any, Any],
    initial: Mapping[Any, Any] | Result,
    step: Any,
    tolerance: float,
) -> Trajectory:
    """See `Flowsheet.simulate`."""
    times = _times(times)
    driven = {model.root._quantity(key): series for key, series in inputs.items()}
    table = np.array([_series(quantity, series, times) for quantity, series in driven.items()])
    table = np.ascontiguousarray(table.reshape(len(driven), len(times) - 1).T)
    for quantity in driven:
        if model.identity(quantity)[0] in model.states:
            raise SpecificationError(f"{quantity.path} is under der(), so it cannot be an input that jumps.")
    if not 1e-10 <= tolerance <= 0.1:
        raise CspError(f"The tolerance cannot be {tolerance!r}: it must be between 1e-10 and 0.1.")
    counts = None if step is None else _counts(step, np.diff(times))
    replaced = {model.identity(quantity) for quantity in driven}
    fixed = {quantity: value for quantity, value in fixed.items() if model.identity(quantity) not in replaced}

    key = (Stages, tuple(driven), tuple(fixed))
    if key not in model.built:
        model.built[key] = Stages(model, list(driven), list(fixed))
    stages: Stages = model.built[key]
    given, set_states = _initial(model, stages, initial)
    still = [rate for state, rate in model.states.items() if state not in set_states]
    try:
        start = Solution.find(model, {**fixed, **given, **dict(zip(driven, table[0].tolist(), strict=True))}, still)
    except (SolveError, SpecificationError) as cause:
        hint = "\nA state with no `initial` value starts steady, which may not be possible." if still else ""
        raise type(cause)(f"The run has no consistent start. {cause}{hint}") from None

    method = SDIRK4 if counts is None else SDIRK2
    compile = bool((4 * len(table) if counts is None else counts.sum()) >= COMPILE_FROM_STEPS)
    z = np.array([start._value(variable) for variable in stages.system.iterated])
    constants = np.array([float(value) for value in fixed.values()])
    first_step = (times[1] - times[0]) / (1 if counts is None else counts[0])
    p = np.concatenate([z[stages.index], [1 / (method.gamma * first_step)], table[0], constants])
    with np.errstate(all="ignore"):
        solver = StageSolver(stages, stages.functions(z, p, compile), constants)
        stepper = Stepper(solver, method, z, table)
        steps = stepper.adaptive(np.diff(times), tolerance) if counts is None else stepper.fixed(np.diff(times), counts)

    def until(interval: int) -> Trajectory:
        return Trajectory(stages, steps, start, {**fixed, **given}, times[: interval + 1], table, compile)

    run = until(steps.failure[0] if steps.failure else len(table))
    if broken := run._first_broken(fatal=True):
        interval, time, messages = broken
        error: SolveError = LimitError("\n  ".join([f"At {_when(time)} the run becomes impossible:", *messages]))
        error.partial = until(interval)
        raise error
    if steps.failure:
        reason = describe_failure(stages.system, stages.careful.problem, steps.failure[1], solver.parameters())
        error = SolveError(f"No step could be taken from {_when(times[0] + sum(steps.lengths))}. {reason}")
        error.partial = run
        raise error
    if passed := run._first_broken(fatal=False):
        run.warnings += [f"{message} (first at {_when(passed[1])})" for message in passed[2]]
    return run


def _when(time: float) -> str:
    day, rest = divmod(round(time / 60), 1440)
    return f"{time:.0f} s (day {day + 1}, {rest // 60:02}:{rest % 60:02})" if day > 0 else f"{time:.6g} s"


def _numbers(values: Any, name: str) -> np.ndarray:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise CspError(f"{name} must be numbers, in SI units.") from None
    if not np.isfinite(array).all():
        raise CspError(f"{name} must be finite, but entry {np.flatnonzero(~np.isfinite(array))[0]} is not.")
    return array


def _times(times: Any) -> np.ndarray:
    array = _numbers(times, "The times")
    if array.ndim != 1 or len(array) < 2 or np.any(np.diff(array) <= 0):
        raise CspError("The times must be two or more, in seconds, each later than the one before.")
    return array


def _series(quantity: Quantity, series: Any, times: np.ndarray) -> np.ndarray:
    if callable(series):
        series = [series(time) for time in ((times[:-1] + times[1:]) / 2).tolist()]
    if hasattr(series, "units"):
        series = [units.to_si(value, quantity.unit, quantity.path) for value in series]
    array = _numbers(series, f"The values of {quantity.path}")
    if array.shape != (len(times) - 1,):
        raise CspError(f"{quantity.path} needs one value for each of the {len(times) - 1} intervals, not {array.size}.")
    quantity._accept(array.min())
    quantity._accept(array.max())
    return array


def _counts(step: Any, durations: np.ndarray) -> np.ndarray:
    is_one = isinstance(step, str) or np.ndim(getattr(step, "magnitude", step)) == 0
    longest = np.array(units.to_si(step, "s", "The step")) if is_one else _numbers(step, "The steps")
    if np.any(longest <= 0) or longest.shape not in ((), durations.shape):
        raise CspError("The step must be above zero: one length, or one for each interval.")
    counts = np.maximum(1, np.ceil(durations / longest - 1e-9))
    if counts.sum() > MOST_STEPS:
        raise CspError(f"That is {counts.sum():,.0f} steps, and the most is {MOST_STEPS:,}. Use longer ones.")
    return counts.astype(int)


def _initial(model: Model, stages: Stages, initial: Mapping[Any, Any] | Result) -> tuple[Values, set[Variable]]:
    """The values that are fixed at the start, and the states that they set."""
    if isinstance(initial, Result):
        if initial._model is not model:
            raise CspError("The initial state comes from another flowsheet, or this one has been rewired since.")
        return {state: initial.link(state) for state in stages.states}, set(stages.states)
    given: dict[Quantity, float | Link] = {}
    for key, value in initial.items():
        quantity = model.root._quantity(key)
        given[quantity] = quantity._accept(value)

    neighbours: dict[Variable, list[Variable]] = defaultdict(list)
    for equation in model.equations if given else ():
        for variable in equation.variables:
            neighbours[variable] += equation.variables
    open_states = set(stages.states)
    for quantity in sorted(given, key=lambda quantity: model.identity(quantity)[0] not in model.states):
        queue = [v for v in reversed(model.identity(quantity)) if isinstance(v, Variable)]  # for T: h, then p
        seen = set(queue)
        for variable in queue:
            if variable in open_states:
                open_states.remove(variable)
                break
            queue += [v for v in dict.fromkeys(neighbours[variable]) if v not in seen and v not in stages.system.given]
            seen.update(neighbours[variable])
        else:
            raise SpecificationError(f"{quantity.path} cannot have an initial value: no state is left for it to set.")
    return given, set(stages.states) - open_states
