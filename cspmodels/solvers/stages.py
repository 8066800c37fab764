"""The equations of one implicit stage of a time step, and a fast Newton's method for them.

In a stage, der(x) = (x − base) / τ. Everything in the equations that depends on the inputs, τ and the fixed values
alone (the sun's geometry, say) is computed once a step, outside the iteration.
"""

from __future__ import annotations

from collections.abc import Sequence

import casadi as ca
import numpy as np

from cspmodels.core.equation import Equation
from cspmodels.core.model import Model
from cspmodels.core.system import System
from cspmodels.core.variables import Quantity, Variable
from cspmodels.expressions import cse, hoist
from cspmodels.solvers.compiler import compiled
from cspmodels.solvers.kernel import Kernel, function
from cspmodels.solvers.newton import Attempt, Linearisation, continuation
from cspmodels.solvers.static_lu import StaticLU, choose_pivots
from cspmodels.solvers.steady import Steady
from cspmodels.symbolic import Expr

#: The relative size of the last correction, which is applied; the error left is some twenty times less.
TOLERANCE = 1e-8
#: Old factors are used for as long as each correction is this share of the one before.
CONTRACTION = 0.05
#: A larger relative correction is cut to this, so as not to leap to some other root than the one nearby.
LONGEST = 1.0
#: A stage whose first correction is smaller than this is tried with the factors of the stage before.
CALM = 0.2
MOST_RELAXATIONS = 60


class Stages:
    """The stage equations of a model: residual(z, [base, 1/τ, inputs, fixed values]) = 0."""

    def __init__(self, model: Model, inputs: Sequence[Quantity], fixed: Sequence[Quantity]) -> None:
        held = {model.identity(quantity)[0] for quantity in fixed}
        self.states = [state for state in model.states if state not in held]
        bases, inverse_tau = {state: Variable() for state in self.states}, Variable()
        steps = [
            Equation(
                state, "time step", rate._symbol, (state - bases[state]) * inverse_tau if state in bases else ca.SX(0)
            )
            for state, rate in model.states.items()
        ]
        self.system = System(model, [*bases.values(), inverse_tau, *inputs, *fixed], steps, keep=set(self.states))
        self.fixed = list(fixed)
        self.size, self.n_inputs = len(self.system.iterated), len(inputs)
        place = {variable: j for j, variable in enumerate(self.system.iterated)}
        #: Where the states are in z.
        self.index = np.array([place[state] for state in self.states], dtype=int)
        self.nominal = self.system.scales(self.system.iterated)
        p, first, last = self.system.p, len(self.states), len(self.states) + 1 + len(inputs)
        self.base, self.drive, self.constants = p[:first, :], p[first:last, :], p[last:, :]
        #: All that differs from one stage to the next.
        self.row = ca.vertcat(self.system.x, self.base, self.drive)
        #: The same equations with the slow, sure solver.
        self.careful = Steady(self.system)
        self.jacobian = self.careful.problem.jacobian
        self.lu: StaticLU | None = None
        #: Functions that others derive from these equations, kept for the next run.
        self.built: dict[object, list[ca.Function]] = {}

    def functions(self, z: np.ndarray, p: np.ndarray, compile: bool) -> list[ca.Function]:
        """The functions of `StageSolver`. The first call chooses the pivots, at (z, p)."""
        if self.lu is None:
            self.lu = StaticLU(self.jacobian, choose_pivots(Linearisation(self.careful.problem, z, p)))
            self.built[False] = self._build(self.lu)
        if compile not in self.built:
            self.built[compile] = compiled(self.built[False])
        return self.built[compile]

    def _build(self, lu: StaticLU) -> list[ca.Function]:
        system, z = self.system, self.system.x
        lower, upper = system.bounds(system.iterated)
        factors, weights = ca.SX.sym("factors", lu.factors.numel()), ca.SX.sym("weights", self.size)
        correction = lu.solve(factors, system.residual)
        # A sum of squares, unlike a maximum, carries a NaN through.
        size = ca.norm_2(correction * weights)
        moved = z - correction * (LONGEST / ca.fmax(size, LONGEST))
        for j in np.flatnonzero(np.isfinite(lower)).tolist():
            moved[j] = ca.fmax(moved[j], lower[j] + 0.01 * (z[j] - lower[j]))
        for j in np.flatnonzero(np.isfinite(upper)).tolist():
            moved[j] = ca.fmin(moved[j], upper[j] - 0.01 * (upper[j] - z[j]))
        result = ca.vertcat(size, moved)
        kept = ca.vertcat(factors, weights)
        fresh = ca.vertcat(lu.factors, 1 / (ca.fabs(z) + self.nominal))
        outputs = [ca.substitute(result, kept, fresh), fresh, result]

        (full, fresh, result), prepared, values = hoist(outputs, ca.vertcat(self.drive, self.constants))
        # The base comes with as many entries as z, which saves picking out the states at each stage.
        base = ca.SX.sym("base", self.size)
        base[self.index.tolist(), :] = self.base
        return [
            function("prepare", [self.drive, self.constants], [values]),
            function("newton", [z, base, prepared], [full, fresh]),
            function("chord", [z, base, prepared, kept], [result]),
        ]

    def outputs(self, name: str, expressions: Expr, compile: bool) -> ca.Function:
        """A function of a row and the constants."""
        f = function(name, [self.row, self.constants], [cse(expressions)])
        return compiled([f])[0] if compile else f


class StageSolver:
    """Solves one stage after another, in place: set `drive` and call `prepare`, set `base` and `z`, then `solve`."""

    def __init__(self, stages: Stages, functions: Sequence[ca.Function], constants: np.ndarray) -> None:
        self.stages, self.constants = stages, constants
        self.z, self.base, self.drive = np.zeros(stages.size), np.zeros(stages.size), np.zeros(1 + stages.n_inputs)
        prepare = Kernel(functions[0], [self.drive, constants])
        newton = Kernel(functions[1], [self.z, self.base, *prepare.outputs])
        chord = Kernel(functions[2], [*newton.inputs, newton.outputs[1]], [newton.outputs[0]])
        self._kernels, self._calm = (prepare, newton, chord), False
        self.prepare, self._newton, self._chord = prepare.run, newton.run, chord.run
        self._origin, self._target = np.zeros(stages.size), np.zeros(stages.size)
        # Memory views copy and index several times faster than NumPy does at this size.
        result = newton.outputs[0].data
        self._views = result, result[1:], self.z.data, self._origin.data, self._target.data

    def solve(self) -> bool:
        """Newton's method with Deuflhard's damping, reusing the factors while they serve."""
        result, moved, z, origin, target = self._views
        newton, chord = self._newton, self._chord
        calm, self._calm = self._calm, False
        if calm and self._coast():
            self._calm = True
            return True
        for count in range(25):
            self._calm = count == 0
            newton()
            size = result[0]
            origin[:] = z
            z[:] = moved
            if size < TOLERANCE:
                return True
            chord()
            following = result[0]
            if not following < size:
                target[:] = z
                length = 1.0
                while not following < size:
                    if (length := length / 2) < 1e-3:
                        return False
                    self.z[:] = self._origin + length * (self._target - self._origin)
                    chord()
                    following = result[0]
                continue
            while following < CONTRACTION * size:
                z[:] = moved
                if following < TOLERANCE:
                    return True
                size = following
                chord()
                following = result[0]
        return False

    def _coast(self) -> bool:
        """Solve with the factors of an earlier stage. If they do not serve, the guess is no worse than it was."""
        result, moved, z, origin, _ = self._views
        chord = self._chord
        origin[:] = z
        chord()
        size = result[0]
        if not size < CALM:
            return False
        z[:] = moved
        chord()
        while (following := result[0]) < CONTRACTION * size:
            origin[:] = z
            z[:] = moved
            if following < TOLERANCE:
                return True
            size = following
            chord()
        z[:] = origin
        return False

    def parameters(self) -> np.ndarray:
        """The p of the stage system, as things stand."""
        return np.concatenate([self.base[self.stages.index], self.drive, self.constants])

    def rescue(self, start: np.ndarray, inputs_before: np.ndarray) -> Attempt:
        """Solve a stage on which `solve` failed, by growing it from nothing. This changes only the guess.

        `start` is the solution at the step's beginning, under `inputs_before`.
        """
        base, drive = self.base.copy(), self.drive.copy()

        def from_guess(guess: np.ndarray) -> Attempt:
            self.prepare()
            self.z[:] = guess
            if self.solve():
                return Attempt(self.z.copy(), True, np.zeros(0))
            return self.stages.careful.problem.newton(guess, self.parameters(), most=12)

        def part_way(t: float, guess: np.ndarray) -> Attempt:
            self.base[:] = start + t * (base - start)
            self.drive[:] = [drive[0] / t, *(inputs_before + t * (drive[1:] - inputs_before))]
            return from_guess(guess)

        def drawn_to(x: np.ndarray, pull: float) -> Attempt:
            self.base[:] = (base + pull * x) / (1 + pull)
            self.drive[:] = [drive[0] * (1 + pull), *drive[1:]]
            return from_guess(x)

        (attempt, _, x), pull = continuation(part_way, start), 2.0
        # Where a latch trips, the solutions fold back. Steps in a false time carry the states over to the far branch.
        for _ in range(0 if attempt.converged else MOST_RELAXATIONS):
            if not (relaxed := drawn_to(x, pull)).converged:
                if (pull := 4 * pull) > 1e3:
                    break
                continue
            x, pull = relaxed.x, pull / 1.5
            if (whole := drawn_to(x, 0.0)).converged:
                attempt = whole
                break
        self.base[:], self.drive[:] = base, drive
        if not attempt.converged:
            # The fold may be in algebraic unknowns, which no false time holds. A leap onwards may cross it.
            leaps = (from_guess(x + reach * (x - start)) for reach in (0.1, 0.3, 1.0))
            attempt = next((leap for leap in leaps if leap.converged), attempt)
        self.z[:] = attempt.x
        self.prepare()
        return attempt
