"""A run in time, from the user's arguments to a verified trajectory: all at once, or an interval at a time."""

from __future__ import annotations

import contextlib
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from cspmodels.core import saved_state, units
from cspmodels.core.component import Key
from cspmodels.core.events import Event
from cspmodels.core.links import Link
from cspmodels.core.model import Model
from cspmodels.core.solution import Result, Solution, Values
from cspmodels.core.trajectory import Trajectory
from cspmodels.core.variables import Quantity, Variable
from cspmodels.errors import CspError, LimitError, SolveError, SpecificationError
from cspmodels.solvers.following import Follower, History, Stopped, Watch, record
from cspmodels.solvers.inputs import Inputs, finite, read_times, updated
from cspmodels.solvers.stages import Stages, StageSolver
from cspmodels.solvers.stepping import SDIRK2, SDIRK4, Stepper, Steps
from cspmodels.solvers.verification import describe_failure

#: From this many steps on, compiling pays, given that the code is kept for later runs.
COMPILE_FROM_STEPS = 2000
#: The stages of a run are held in memory. This is about 100 years of a plant at half-hour steps.
MOST_STEPS = 2_000_000

#: Values by name, an earlier result, or the file of a saved state.
Initial: TypeAlias = Mapping[Any, Any] | Result | str | os.PathLike[str] | None


class Start:
    """What is driven and what is fixed in a run, and its consistent first instant."""

    def __init__(
        self,
        model: Model,
        fixed: Values,
        inputs: Mapping[Any, Any] | None,
        times: np.ndarray,
        origin: Any,
        initial: Initial,
        events: Sequence[Event] = (),
    ) -> None:
        self.model, self.events, self.no_gradient = model, list(events), ""
        self.driven = {model.root._quantity(key): series for key, series in (inputs or {}).items()}
        self._drive_what_events_set(fixed)
        self.inputs = Inputs(self.driven, times, origin)
        for quantity in self.driven:
            if model.identity(quantity)[0] in model.states:
                raise SpecificationError(f"{quantity.path} is under der(), so it cannot be an input that jumps.")
        replaced = {model.identity(quantity) for quantity in self.driven}
        self.fixed = {quantity: value for quantity, value in fixed.items() if model.identity(quantity) not in replaced}

        key = (Stages, tuple(self.driven), tuple(self.fixed))
        if key not in model.built:
            model.built[key] = Stages(model, list(self.driven), list(self.fixed))
        self.stages: Stages = model.built[key]
        self.given, set_states = _initial(model, self.stages, initial or {})
        still = [rate for state, rate in model.states.items() if state not in set_states]
        self.time, self.first = float(times[0]), self.inputs.at(float(times[0]), 0)
        first = dict(zip(self.driven, self.first.tolist(), strict=True))
        try:
            self.solution = Solution.find(model, {**self.fixed, **self.given, **first}, still)
        except (SolveError, SpecificationError) as cause:
            hint = "\nA state with no `initial` value starts steady, which may not be possible." if still else ""
            raise type(cause)(f"The run has no consistent start. {cause}{hint}") from None

    def _drive_what_events_set(self, fixed: Values) -> None:
        model = self.model
        if not all(isinstance(event, Event) for event in self.events):
            raise CspError('`events` is a list, such as [Event("trip", at=600, set={"pump.load": 0})].')
        values = {model.identity(quantity): value for quantity, value in fixed.items()}
        for event in self.events:
            for quantity in map(model.root._quantity, event.set):
                if model.identity(quantity) in map(model.identity, self.driven):
                    continue
                if (value := values.get(model.identity(quantity))) is None:
                    raise SpecificationError(
                        f"Event {event.name!r} sets {quantity.path}, which is not fixed or driven."
                    )
                if isinstance(value, Link):
                    self.no_gradient = f"an event sets {quantity.path}, which is linked to another result"
                self.driven[quantity] = float(value)


class _Run:
    """Takes steps from a start, and verifies them."""

    def __init__(self, start: Start, adaptive: bool, tolerance: float, first_step: float, compile: bool) -> None:
        if not 1e-10 <= tolerance <= 0.1:
            raise CspError(f"The tolerance cannot be {tolerance!r}: it must be between 1e-10 and 0.1.")
        self.start, self.tolerance, self.compile, stages = start, tolerance, compile, start.stages
        self.method = SDIRK4 if adaptive else SDIRK2
        self.z = np.array([start.solution._value(variable) for variable in stages.system.iterated])
        constants = np.array([float(value) for value in start.fixed.values()])
        p = np.concatenate([self.z[stages.index], [1 / (self.method.gamma * first_step)], start.first, constants])
        with np.errstate(all="ignore"):
            self.solver = StageSolver(stages, stages.functions(self.z, p, compile), constants)
        self.watch = watch = Watch(start.events, self.solver, list(start.driven))
        excess = watch.excess(np.array([start.solution._value(quantity) for quantity in watch.watched]))
        at_once = [watch.thresholds[i] for i in np.flatnonzero(excess > 0)]
        self.history = record(History({}, (), excess), watch, start.time, at_once)
        #: The first passing of each lesser limit.
        self.passed: dict[str, tuple[float, str]] = {}

    @property
    def stopped(self) -> bool:
        return any(self.start.events[k].stop for _, k in self.history.happened)

    def take(
        self, times: np.ndarray, inputs: Inputs, counts: np.ndarray | None, follow: bool
    ) -> tuple[Trajectory, Steps]:
        """Go through these intervals, or up to an event that stops the run. After an error, nothing has changed."""
        solver, stages = self.solver, self.start.stages
        follower = Follower(solver, self.method, self.z, inputs, times, self.watch, self.history) if follow else None
        stepper = follower or Stepper(solver, self.method, self.z, inputs.table)
        steps, table = stepper.steps, None if follow else inputs.table
        if not self.stopped:
            with np.errstate(all="ignore"), contextlib.suppress(Stopped):
                if counts is None:
                    stepper.adaptive(np.diff(times), self.tolerance)
                else:
                    stepper.fixed(np.diff(times), counts)
        history = follower.history if follower else self.history
        if steps.failure:
            times = times[: steps.failure[0] + 1]
        elif follower and any(self.start.events[k].stop for _, k in history.happened):
            times = np.append(times[: steps.intervals[-1] + 1 if steps.intervals else 0], follower.time)

        run = self.trajectory(steps, times, table, history)
        if broken := run._first_impossible():
            interval, time, messages = broken
            error: SolveError = LimitError("\n  ".join([f"At {_when(time)} the run becomes impossible:", *messages]))
            error.partial = self.trajectory(steps, times[: interval + 1], table, history)
            raise error
        if steps.failure:
            reason = describe_failure(stages.system, stages.careful.problem, steps.failure[1], solver.parameters())
            error = SolveError(f"No step could be taken from {_when(times[0] + sum(steps.lengths))}. {reason}")
            error.partial = run
            raise error
        self.passed = run._first_passed() | self.passed
        self.z, self.history = run._end_of(run.steps - 1)[0].copy() if run.steps else self.z, history
        run.warnings = self.warnings()
        return run, steps

    def warnings(self) -> list[str]:
        return [f"{message} (first at {_when(time)})" for time, message in sorted(self.passed.values())]

    def trajectory(self, steps: Steps, times: np.ndarray, table: np.ndarray | None, history: History) -> Trajectory:
        start = self.start
        run = Trajectory(
            start.stages, steps, start.solution, {**start.fixed, **start.given}, times, table, self.compile
        )
        run._no_gradient = start.no_gradient
        for time, k in history.happened:
            event = start.events[k]
            if time <= times[-1] + 1e-9 * (times[-1] - times[0]):
                run.events.append((time, event.name))
                if event.at is None and (event.set or event.stop):
                    run._no_gradient = f"the time of event {event.name!r} moves with the fixed values"
        return run


def simulate(
    model: Model,
    fixed: Values,
    times: Any,
    inputs: Mapping[Any, Any] | None,
    initial: Initial,
    step: Any,
    tolerance: float,
    events: Sequence[Event] = (),
) -> Trajectory:
    """See `Flowsheet.simulate`."""
    times, origin = read_times(times)
    counts = None if step is None else step_counts(step, np.diff(times))
    start = Start(model, fixed, inputs, times, origin, initial, events)
    compile = bool((4 * (len(times) - 1) if counts is None else counts.sum()) >= COMPILE_FROM_STEPS)
    first_step = (times[1] - times[0]) / (1 if counts is None else counts[0])
    run = _Run(start, counts is None, tolerance, first_step, compile)
    return run.take(times, start.inputs, counts, follow=bool(start.inputs.followed or events))[0]


class Simulation:
    """A run that your own loop takes forward, made by `Flowsheet.start`. `simulation["tank.T"]` is a present value.

    Attributes:
        time: the present time, in seconds.
    """

    def __init__(
        self,
        model: Model,
        fixed: Values,
        inputs: Mapping[Any, Any] | None,
        initial: Initial,
        time: Any,
        step: Any,
        tolerance: float,
        events: Sequence[Event],
    ) -> None:
        self.time = units.to_si(time, "s", "The time")
        self._step = None if step is None else units.to_si(step, "s", "The step")
        instant = np.array([self.time, self.time])
        if self._step is not None:
            step_counts(self._step, np.zeros(1))
        given = {model.root._quantity(key): value for key, value in (inputs or {}).items()}
        start = Start(model, fixed, updated(model, given, given, self.time), instant, None, initial, events)
        self._run = _Run(start, step is None, tolerance, self._step or 1.0, compile=False)
        self._model, self._inputs = model, dict(start.driven)
        self._steps, self._times = Steps(self._run.method), [self.time]
        self._latest = self.trajectory()

    def advance(self, duration: Any, inputs: Mapping[Any, Any] | None = None) -> None:
        """Go forward by a time, with new values for any of the inputs. The others stay as they were.

        Raises:
            SolveError: a step failed or passed a limit. The simulation is then as it was, and can be advanced again.
        """
        model, duration = self._model, units.to_si(duration, "s", "The duration")
        if self.stopped:
            raise CspError(f"An event stopped this simulation at {self.time:.6g} s.")
        if duration <= 0:
            raise CspError(f"A simulation cannot advance by {duration:g} s: the duration must be above zero.")
        given = updated(model, self._inputs, inputs, self.time)
        times = np.array([self.time, self.time + duration])
        counts = None if self._step is None else step_counts(self._step, np.diff(times))
        try:
            latest, steps = self._run.take(times, Inputs(given, times), counts, follow=True)
        except SolveError as error:
            error.partial = self.trajectory()
            raise
        if latest.steps:
            self._steps.extend(steps, len(self._times) - 1)
            self._latest, self._inputs, self.time = latest, given, float(latest.times[-1])
            self._times.append(self.time)

    def _place(self, values: Mapping[Variable, float]) -> None:
        """Move the states, as a filter does, for the next interval to start from."""
        stages = self._run.start.stages
        self._run.z[stages.index] = [values[state] for state in stages.states]

    def __getitem__(self, key: Key) -> float:
        return float(self._latest._final([self._latest._quantity(key)])[0])

    @property
    def state(self) -> dict[str, float]:
        """The present value of each state, by path."""
        return self._latest.state

    @property
    def stopped(self) -> bool:
        """Whether an event has ended the run."""
        return self._run.stopped

    def trajectory(self) -> Trajectory:
        """The run so far, with an interval for each `advance`. Its gradients take the inputs as given."""
        run = self._run.trajectory(self._steps, np.array(self._times), None, self._run.history)
        run.warnings = self._run.warnings()
        return run

    def __repr__(self) -> str:
        return f"<Simulation at {self.time:g} s>"


def _when(time: float) -> str:
    day, rest = divmod(round(time / 60), 1440)
    return f"{time:.0f} s (day {day + 1}, {rest // 60:02}:{rest % 60:02})" if day > 0 else f"{time:.6g} s"


def step_counts(step: Any, durations: np.ndarray) -> np.ndarray:
    is_one = isinstance(step, str) or np.ndim(getattr(step, "magnitude", step)) == 0
    longest = np.array(units.to_si(step, "s", "The step")) if is_one else finite(step, "The steps")
    if np.any(longest <= 0) or longest.shape not in ((), durations.shape):
        raise CspError("The step must be above zero: one length, or one for each interval.")
    counts = np.maximum(1, np.ceil(durations / longest - 1e-9))
    if counts.sum() > MOST_STEPS:
        raise CspError(f"That is {counts.sum():,.0f} steps, and the most is {MOST_STEPS:,}. Use longer ones.")
    return counts.astype(int)


def _initial(model: Model, stages: Stages, initial: Initial) -> tuple[Values, set[Variable]]:
    """The values that are fixed at the start, and the states that they set."""
    if isinstance(initial, Result):
        if initial._model is not model:
            raise CspError("The initial state comes from another flowsheet, or this one has been rewired since.")
        return {state: initial.link(state) for state in stages.states}, set(stages.states)
    if isinstance(initial, str | os.PathLike):
        saved = saved_state.read(model, initial)
        return {state: state._accept(saved[state]) for state in stages.states}, set(stages.states)
    if not isinstance(initial, Mapping):
        raise CspError(f"`initial` is a dictionary, a solution, a run or a saved state's file, not {initial!r}.")
    given: dict[Quantity, float | Link] = {}
    names = model.state_names if initial else {}
    whole = bool(names) and initial.keys() == names.keys()  # a `state`, in which the fixed ones are listed too
    for key, value in initial.items():
        quantity = names[key] if whole else model.root._quantity(key)
        if whole and quantity not in stages.states:
            continue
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
