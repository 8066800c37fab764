"""A component made of components, and the questions that can be put to it."""

from __future__ import annotations

import itertools
import os
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeVar

from cspmodels.core import circuits, saved_solution, saved_state, units
from cspmodels.core.component import Component, Equations
from cspmodels.core.diagnosis import Diagnosis, diagnose
from cspmodels.core.events import Event
from cspmodels.core.files import File
from cspmodels.core.links import Link
from cspmodels.core.model import Model
from cspmodels.core.node import Node
from cspmodels.core.off_design import swap
from cspmodels.core.ports import FluidPort, HeatPort, Inlet, Outlet, Shaft
from cspmodels.core.solution import Result, Solution
from cspmodels.core.trajectory import Trajectory
from cspmodels.core.variables import Quantity
from cspmodels.errors import CspError, listing
from cspmodels.media.base import Medium
from cspmodels.solvers.simulation import Simulation, simulate
from cspmodels.solvers.start import Initial
from cspmodels.symbolic import Expr

C = TypeVar("C", bound=Component)


class Flowsheet(Component):
    """Components and their connections: one system of equations.

    A flowsheet is itself a component. A subclass builds its parts in `__init__`, may declare variables and equations
    of its own, and offers a part's port by naming it: `self.inlet = self.pump.inlet`.
    """

    def __init__(self, name: str = "", **fixed: Any) -> None:
        self._assembled: Model | None = None
        self._joints: list[circuits.Joint] = []
        self._junctions: list[list[Any]] = []  # heat ports or shafts that are joined
        self._stated: list[tuple[str, Expr, Expr]] = []
        super().__init__(name, **fixed)

    def add(self, component: C) -> C:
        """Make a component part of this flowsheet, under its name, and return it."""
        if not isinstance(component, Component):
            raise CspError(f"Only a component can be added, such as Pump('pump'), not {component!r}.")
        if hasattr(self, component.name) and component.name not in self._children:
            raise CspError(f"{component.name!r} cannot name a part, since a flowsheet has an attribute of that name.")
        return self.declare(component.name, component)

    def connect(self, *parts: Node | str, medium: Medium | None = None) -> None:
        """Join parts, each given as itself or by its path.

        Components, passages and fluid ports are joined in a chain, outlet to inlet; `medium` names the fluid of their
        circuit. Heat ports or shafts are joined all together. Quantities are set equal.
        """
        nodes = [self._find(part) for part in parts]
        if len(nodes) < (1 if medium else 2):
            raise CspError("connect() needs two or more parts, or one part and a medium.")
        kinds = {next((k for k in (HeatPort, Shaft, Quantity) if isinstance(node, k)), FluidPort) for node in nodes}
        if len(kinds) > 1 or (medium and kinds != {FluidPort}):
            raise CspError(f"These cannot be connected in that way: {listing(map(repr, nodes))}.")
        if kinds == {FluidPort}:
            self._chain(nodes, medium)
        elif kinds == {Quantity}:
            self._equate([self._quantity(node) for node in nodes])  # type: ignore[arg-type]
        else:
            self._junctions.append(nodes)
        self._changed()

    def _chain(self, nodes: list[Node], medium: Medium | None) -> None:
        joints = [(_port(first, Outlet), _port(second, Inlet)) for first, second in itertools.pairwise(nodes)]
        ports = [port for joint in joints for port in joint]
        for port in ports:
            if port._joined or ports.count(port) > 1:
                raise CspError(f"{port.path} is already connected. Use a Splitter or a Mixer to branch a stream.")
        if medium is not None:
            (ports[0] if ports else _port(nodes[0], FluidPort)).carries(medium)
        for port in ports:
            port._joined = True
        self._joints += joints

    def disconnect(self, port: Node | str) -> None:
        """Undo the connection at a fluid port, here or in a nested flowsheet, so that it can be rewired."""
        node = self._find(port)
        for sheet in self._walk(Flowsheet):
            for joint in [joint for joint in sheet._joints if node in joint]:
                sheet._joints.remove(joint)
                joint[0]._joined = joint[1]._joined = False
                sheet._changed()
                return
        raise CspError(f"{node.path} is not a connected fluid port.")

    def _equate(self, quantities: list[Quantity]) -> None:
        first, *others = quantities
        for other in others:
            if not units.same_dimension(first.unit, other.unit):
                raise CspError(
                    f"{first.path} ({first.unit or 1}) cannot be connected to {other.path} ({other.unit or 1})."
                )
        self._stated += [(f"{first.name} to {other.name}", other, first) for other in others]

    def equation(self, name: str, left: Expr, right: Expr) -> None:
        """Add an equation between any quantities of this flowsheet."""
        self._stated.append((name, left, right))
        self._changed()

    def _wiring(self) -> Equations:
        yield from self._stated
        for outlet, inlet in self._joints:
            for name in "mph":
                yield f"{name} into {inlet.path}", getattr(inlet, name), getattr(outlet, name)

    def _changed(self) -> None:
        self._assembled = None
        super()._changed()

    @property
    def _model(self) -> Model:
        if self._assembled is None:
            sheets = list(self._walk(Flowsheet))
            joints = [joint for sheet in sheets for joint in sheet._joints]
            wiring: list[tuple[Node, Any]] = [(sheet, equation) for sheet in sheets for equation in sheet._wiring()]
            junctions = [junction for sheet in sheets for junction in sheet._junctions]
            for ports in circuits.groups(dict.fromkeys(itertools.chain(self._walk(HeatPort), *junctions)), junctions):
                wiring += [(ports[0], equation) for equation in ports[0]._junction(ports)]
            self._assembled = Model(self, joints, wiring)
        return self._assembled

    def _specification(self) -> dict[Quantity, float | Link]:
        return {q: q._fixed for q in self._model.quantities if q._fixed is not None}

    def solve(self) -> Solution:
        """Find the steady state. No start values are needed, and nothing that is fixed or free changes.

        Raises:
            SpecificationError: too much or too little is fixed.
            LimitError: the solution is physically impossible.
            SolveError: none was found.
        """
        model = self._model
        return Solution.find(model, self._specification(), list(model.states.values()))

    def simulate(
        self,
        times: Any,
        inputs: Mapping[Any, Any] | None = None,
        *,
        initial: Initial = None,
        step: Any = None,
        tolerance: float = 1e-6,
        events: Sequence[Event] = (),
    ) -> Trajectory:
        """Integrate the equations through time.

        Args:
            times: increasing times in seconds, or dates, which count from the first. They bound the run's intervals.
            inputs: for each quantity that is driven: one value; a value for each interval, over which it is held; a
                function of time; or a pandas series, which is interpolated linearly. A series with just the
                intervals' starts as its index, such as a column of weather, is held.
            initial: values at the start; or a solution, a run or the file of a saved state to go on from. A state
                with no value starts steady.
            step: the longest fixed step, for all intervals or for each. Without it the steps are adaptive.
            tolerance: the relative error allowed in each adaptive step.
            events: what happens on the way.

        Raises:
            SolveError: a step failed or, as a LimitError, passed a limit. Its `partial` is the run until then.
        """
        return simulate(self._model, self._specification(), times, inputs, initial, step, tolerance, events)

    def start(
        self,
        inputs: Mapping[Any, Any] | None = None,
        *,
        initial: Initial = None,
        time: Any = 0.0,
        step: Any = None,
        tolerance: float = 1e-6,
        events: Sequence[Event] = (),
    ) -> Simulation:
        """Begin a run at `time`, for your own loop to `advance` one interval at a time.

        `inputs` names all that will be driven, each with its first value, a function or a series. The rest is as for
        `simulate`.
        """
        return Simulation(self._model, self._specification(), inputs, initial, time, step, tolerance, events)

    def diagnose(self) -> Diagnosis:
        """Try to solve, and report on the structure and the numbers, whether or not that worked. It raises nothing."""
        return diagnose(self)

    def save(self, result: Solution | Trajectory, file: File) -> None:
        """Write a solution, or the state at the end of a run, to a JSON file.

        `restore` reads a solution again, and the `initial` of a run can name either. A write that fails leaves any
        earlier file as it was.
        """
        if not isinstance(result, Result) or result._model is not self._model:
            raise CspError("That is not a solution or a run of this flowsheet as it is now wired.")
        if isinstance(result, Solution):
            saved_solution.write(result, file)
        else:
            saved_state.write(result, file)

    def off_design(self, design: Solution) -> Self:
        """Turn this flowsheet into the plant that `design` sized, in place, and return it.

        The sizes that the design found (UA, flow constants, rated flows) are fixed. For each, one specification that
        found it is freed: a turbine's inlet pressure, so that it slides, or an exchanger's pinch. `fix` and `free`
        can change that choice afterwards, and `restore(design)` undoes it all.
        """
        self._own(design)
        sizes, released = swap(design)
        unchanged = [q for q, value in design._fixed.items() if q.value == float(value)]
        for quantity in [*unchanged, *sizes]:
            quantity._fixed = design.link(quantity)
        self.free(*released)
        return self

    def restore(self, solution: Solution | File) -> Solution:
        """Fix just what was fixed for an earlier solution, at the same values, and return that solution.

        It may be a file that `save` wrote, which is solved and verified anew. A file holds values, not components, so
        this flowsheet must be wired as the saved one was. If it is refused, nothing changes.
        """
        if isinstance(solution, str | os.PathLike):
            solution = saved_solution.read(self._model, solution)
        self._own(solution)
        for quantity in solution._model.quantities:
            quantity._fixed = solution._fixed.get(quantity)
        return solution

    def _own(self, solution: Solution) -> None:
        if not isinstance(solution, Solution) or not self._holds(solution._model.root):
            raise CspError("That is not a solution of this flowsheet, or of one of its parts.")


def _port(node: Node, kind: type[FluidPort]) -> FluidPort:
    """The port by which a chain enters or leaves a part."""
    names = {Inlet: ["inlet"], Outlet: ["outlet"], FluidPort: ["inlet", "outlet"]}[kind]
    for candidate in (node, *(getattr(node, name, None) for name in names)):
        if isinstance(candidate, kind):
            return candidate
    if isinstance(node, FluidPort):
        raise CspError(f"{node.path} is not an {names[0]}. Fluid runs from an outlet to an inlet.")
    ports = listing(port.path for port in node._walk(kind))
    raise CspError(f"{node.path} has no single {names[0]}." + (f" Connect one of: {ports}." if ports else ""))
