"""Solving with no start values: block by block, each guessed from the streams that are already known."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterator

import casadi as ca
import numpy as np
from scipy.optimize import brentq

from cspmodels.core import circuits
from cspmodels.core.elimination import Block
from cspmodels.core.ports import FluidPort, Quality, Temperature
from cspmodels.core.system import System
from cspmodels.core.variables import Variable
from cspmodels.expressions import column, unroll
from cspmodels.solvers.kernel import Kernel, function
from cspmodels.solvers.newton import Attempt, Problem

RESTARTS = 6
#: A block that iterates on this many flows is a network, in which a neighbour's flow is a poor guess.
NETWORK_FLOWS = 16


class Guesser:
    """First guesses for a system's unknowns, given the values found so far."""

    def __init__(self, system: System, values: dict[Variable, float], remember: bool) -> None:
        model = system.model
        self.model, self.values, self.remember = model, values, remember
        self.port_of = {model.merged[v]: (port, v.name) for port in model.ports for v in (port.m, port.p, port.h)}
        self.flows: dict[Variable, float] = {}
        self.neighbours: dict[Variable, list[Variable]] = defaultdict(list)
        for ports in circuits.siblings(model.ports):
            for name in "mph":
                group = [model.merged[getattr(port, name)] for port in ports]
                for variable in group:
                    self.neighbours[variable] += group
        self.hints = {
            model.merged[quantity._port.h]: (quantity, values[variable])
            for variable, quantity in system.given.items()
            if isinstance(quantity, Temperature | Quality)
        }

    def expect(self, block: Block) -> None:
        """Get ready to guess a block's unknowns."""
        flows = [v for v in block.iterated if v in self.port_of and self.port_of[v][1] == "m"]
        model = self.model
        self.flows = circuits.spread(model.ports, model.merged, self.values) if len(flows) >= NETWORK_FLOWS else {}

    def __call__(self, variable: Variable) -> float:
        if self.remember:
            for member in self.model.members[variable]:
                if member._last is not None:
                    return member._last
        if variable not in self.port_of:
            return self.model.nominal(variable)
        if self.flows.get(variable):
            return self.flows[variable]
        port, name = self.port_of[variable]
        queue, seen = [variable], {variable}
        for near in queue:
            if self.values.get(near):  # a stopped stream is no guide to its neighbours
                return self.values[near]
            if near in self.hints:
                return self._enthalpy(self.port_of[near][0], *self.hints[near])
            queue += [other for other in dict.fromkeys(self.neighbours[near]) if other not in seen]
            seen.update(self.neighbours[near])
        return dict(zip("mph", (port.m.nominal, *port.medium.nominal), strict=True))[name]

    def _enthalpy(self, port: FluidPort, quantity: Temperature | Quality, value: float) -> float:
        p = self(self.model.merged[port.p])
        if isinstance(quantity, Temperature):
            return float(port.medium.h_pT(p, value))
        return float((1 - value) * port.two_phase.h_bubble(p) + value * port.two_phase.h_dew(p))


def solve_by_blocks(system: System, p: np.ndarray, remember: bool) -> np.ndarray:
    """The best x that solving each block in turn gives. `remember` starts from any earlier solutions."""
    values = dict(zip(system.given, p.tolist(), strict=True))
    guess = Guesser(system, values, remember)
    by_symbol = {variable._symbol.element_hash(): variable for variable in [*system.given, *system.unknowns]}
    for block in system.blocks:
        x, symbols = column(block.iterated), column(block.explicit)
        explicit = unroll(block.explicit)
        residual = ca.substitute(column(equation.residual for equation in block.residuals), symbols, explicit)
        used = [by_symbol[symbol.element_hash()] for symbol in ca.symvar(ca.vertcat(residual, explicit))]
        earlier = [variable for variable in used if variable in values]
        known, solved = np.array([values[variable] for variable in earlier]), np.zeros(0)
        if block.iterated:
            bounds, scales = system.bounds(block.iterated), system.scales(block.iterated)
            problem = Problem(x, column(earlier), residual, bounds, scales)
            guess.expect(block)
            solved = _best(_attempts(problem, block, guess, known)).x
        (following,) = Kernel(function("explicit", [x, column(earlier)], [explicit]))(solved, known)
        values.update(zip([*block.iterated, *block.explicit], [*solved.tolist(), *following.tolist()], strict=True))
    return np.array([values[variable] for variable in system.iterated])


def _best(attempts: Iterator[Attempt]) -> Attempt:
    failed = []
    for attempt in attempts:
        if attempt.converged:
            return attempt
        failed.append(attempt)
    return min(failed, key=lambda attempt: np.nan_to_num(np.abs(attempt.errors).max(), nan=np.inf))


def _attempts(problem: Problem, block: Block, guess: Guesser, p: np.ndarray) -> Iterator[Attempt]:
    """Ever more laborious ways to solve one block."""
    noise = np.random.default_rng(0)
    centre = np.nan_to_num([guess(variable) for variable in block.iterated], nan=1.0, posinf=1.0, neginf=1.0)
    # Equal guesses on all streams would make the Jacobian singular.
    start = np.clip(centre * (1 + 0.02 * noise.uniform(-1, 1, len(centre))), *problem.bounds)
    yield problem.newton(start, p)
    if len(start) == 1:
        yield problem.newton(_bracket(problem, start, p), p)
    yield problem.homotopy(start, p)
    for _ in range(RESTARTS):
        yield problem.newton(centre * np.exp(0.7 * noise.standard_normal(len(centre))), p)
    # A solution beyond the bounds is refused later, but shows which limit stands in the way.
    yield problem.newton(start, p, bounded=False)


def _bracket(problem: Problem, start: np.ndarray, p: np.ndarray) -> np.ndarray:
    """The root of a single equation that is nearest to the start, by searching outwards for a change of sign."""

    def residual(x: float) -> float:
        return float(problem.value(np.array([x]), p)[0][0])

    centre, (low, high) = float(start[0]), problem.bounds[:, 0]
    reach = max(abs(centre), problem.nominal[0]) * 2.0 ** np.arange(-6, 30)
    for end in np.clip(centre + np.column_stack([reach, -reach]).ravel(), low, high):
        if residual(centre) * residual(end) < 0:
            with contextlib.suppress(ValueError, RuntimeError):
                return np.array([brentq(residual, centre, end)])
    return start
