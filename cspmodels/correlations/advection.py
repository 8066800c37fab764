"""Carrying a temperature front along a row of nodes, without the smearing of plain upwind differences.

The nodes are evenly spaced, with one on each end. Each stands for the length that is nearer to it than to another.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from cspmodels.symbolic import Expr


def node_shares(cells: int) -> list[float]:
    """The share of the whole length that each of the `cells` + 1 nodes stands for."""
    return [(0.5 if node in (0, cells) else 1) / cells for node in range(cells + 1)]


def carried_in(inflow: Expr, values: Sequence[Expr], ripple: Expr = None) -> list[Expr]:
    """For each node in the order of the flow, the value with which fluid enters it less that with which it leaves.

    They add up to `inflow` less the last value, so what is carried is conserved. The values between nodes are of fifth
    order: a front is not widened, but one narrower than the grid overshoots by up to a tenth. With `ripple` they are
    of third order, and Koren's (1990) differentiable limiter widens such a front instead; it ignores smaller steps.
    """
    known = [inflow, *values]
    if ripple is None:
        inner = [sum(weight * known[k] for k, weight in face.items()) for face in _weights(len(values) - 1)]
    else:
        steps, floor = [2 * (values[0] - inflow), *(b - a for a, b in itertools.pairwise(values))], ripple * ripple
        inner = [
            value + ((a * b) * (b + a / 2) + floor * (a / 2 + b)) / (2 * (a * a + b * b) - a * b + 3 * floor)
            for value, (a, b) in zip(values, itertools.pairwise(steps), strict=False)
        ]
    return [entering - leaving for entering, leaving in itertools.pairwise([inflow, *inner, values[-1]])]


@functools.cache
def _weights(cells: int) -> list[dict[int, float]]:
    """Each face's value from the inflow (0) and the nodes' means (1, 2, ...), by a polynomial that leans upstream."""
    spans, faces = np.clip(np.arange(-1, cells + 1)[:, None] + [-0.5, 0.5], 0, cells), []
    spans[-1] = cells  # the last node is what leaves, so it is the value at the very end
    for face in range(1, cells + 1):
        reach = min(2, face, cells + 1 - face)
        stencil = range(face - reach, face + reach + 1)
        ends = [spans[k] - spans[face][1] for k in stencil]
        # The mean of xⁿ from a to b, in a form that holds for a single point too.
        means = [[sum(a**j * b ** (n - j) for j in range(n + 1)) / (n + 1) for n in range(len(ends))] for a, b in ends]
        faces.append(dict(zip(stencil, np.linalg.inv(means)[0].round(12).tolist(), strict=True)))
    return faces


def conducted_in(values: Sequence[Expr]) -> list[Expr]:
    """For each node, the sum of its neighbours' excess over it. The ends are insulated."""
    steps = [0, *(b - a for a, b in itertools.pairwise(values)), 0]
    return [after - before for before, after in itertools.pairwise(steps)]
