"""Optimisation that runs the whole model at each trial point, and takes its gradients by adjoint."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from cspmodels.errors import CspError
from cspmodels.studies.search import Finish, Point, Search

#: The first step, as a share of the box.
FIRST_STEP = 0.2
#: What the optimiser is told of a point that fails, in units of the scaled objective. It then steps back.
PENALTY = 1e3


class _Exhausted(Exception):
    pass


def solve(search: Search, start: Point, low: np.ndarray, high: np.ndarray, tolerance: float, most: int) -> Finish:
    """Optimise by SLSQP, a quasi-Newton method, until the objective changes by less than `tolerance` of itself."""
    moving, sides, last_allowed = high > low, search.sides(start), search.evaluations + most
    if not moving.any():
        return Finish(start, True, "nothing was left to vary")
    span = (high - low)[moving]
    origin = (start.values - low)[moving] / span
    # Only the latest and the best points are kept whole, since a year's stages take tens of megabytes.
    latest = best = start
    where, failures = origin.tobytes(), {}
    slopes: dict[tuple[bytes, str], np.ndarray] = {}

    def rank(point: Point) -> tuple[float, float]:
        return search.violation(point, sides), search.cost(point)

    def at(u: np.ndarray) -> Point | None:
        nonlocal latest, best, where
        if u.tobytes() in failures:
            return None
        if u.tobytes() != where:
            if search.evaluations >= last_allowed:
                raise _Exhausted
            values = low.copy()
            values[moving] += span * np.clip(u, 0, 1)
            try:
                latest, where = search.evaluate(np.minimum(values, high)), u.tobytes()
            except CspError as error:
                failures[u.tobytes()] = " ".join(str(error).split())
                search.progress(f"{search.evaluations}: failed at {search.describe(values)}. {failures[u.tobytes()]}")
                return None
            best = min(best, latest, key=rank)
            objective = float(latest.results[search.objective])
            search.progress(f"{search.evaluations}: {search.objective} = {objective:.8g} at {search.describe(values)}")
        return latest

    def slope(u: np.ndarray, name: str) -> np.ndarray:
        if (u.tobytes(), name) not in slopes:
            slopes[u.tobytes(), name] = (at(u) or latest).gradient(name)[moving] * span
        return slopes[u.tobytes(), name]

    size = abs(search.cost(start)) or 1.0
    scale = max(float(np.linalg.norm(slope(origin, search.objective))) / FIRST_STEP, 1e-3 * size)

    def cost(u: np.ndarray) -> float:
        point = at(u)
        return PENALTY if point is None else (search.cost(point) - search.cost(start)) / scale

    def margins(u: np.ndarray) -> list[float]:
        point = at(u) or latest
        return [(float(point.results[name]) - limit) * factor for name, limit, factor in sides]

    constraints = {"type": "ineq", "fun": margins, "jac": lambda u: [slope(u, name) * f for name, _, f in sides]}
    try:
        found = minimize(
            cost,
            origin,
            jac=lambda u: search.sign * slope(u, search.objective) / scale,
            method="SLSQP",
            bounds=[(0, 1)] * len(origin),
            constraints=[constraints] if sides else [],
            options={"ftol": min(tolerance * size / scale, 1e-6 if sides else 1), "maxiter": most + 1},
        )
    except _Exhausted:
        return Finish(best, False, f"the limit of {most} runs was reached")
    # Pressed against points that fail, the steps shrink to nothing, which SLSQP takes for convergence.
    near = [
        why for u, why in failures.items() if np.abs(np.frombuffer(u) - (best.values - low)[moving] / span).max() < 1e-3
    ]
    if near:
        return Finish(best, False, f"better points lie where the model fails. {near[-1]}")
    reason = f"the objective changed by less than {tolerance:g} of itself" if found.success else found.message.lower()
    return Finish(best, bool(found.success), reason)
