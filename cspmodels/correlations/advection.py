"""Carrying a temperature front along a row of nodes, without the smearing of plain upwind differences.

The nodes are evenly spaced, with one on each end. Each stands for the length that is nearer to it than to another.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from cspmodels.symbolic import Expr


def node_shares(cells: int) -> list[float]:
    """The share of the whole length that each of the `cells` + 1 nodes stands for."""
    return [(0.5 if node in (0, cells) else 1) / cells for node in range(cells + 1)]


def carried_in(inflow: Expr, values: Sequence[Expr], ripple: Expr) -> list[Expr]:
    """For each node in the order of the flow, the value with which fluid enters it less that with which it leaves.

    They add up to `inflow` less the last value, so what is carried is conserved. The values between nodes are of third
    order, with Koren's (1990) differentiable limiter against overshoot; it ignores steps smaller than `ripple`.
    """
    steps = [2 * (values[0] - inflow), *(b - a for a, b in itertools.pairwise(values))]
    floor, faces = ripple * ripple, [inflow]
    for value, (a, b) in zip(values, itertools.pairwise(steps), strict=False):
        aa, bb = a * a + floor, b * b + floor
        faces.append(value + (a * bb + 0.5 * b * aa - 0.5 * floor * (a - b)) / (2 * (aa + bb) - a * b - floor))
    return [entering - leaving for entering, leaving in itertools.pairwise([*faces, values[-1]])]


def conducted_in(values: Sequence[Expr]) -> list[Expr]:
    """For each node, the sum of its neighbours' excess over it. The ends are insulated."""
    steps = [0, *(b - a for a, b in itertools.pairwise(values)), 0]
    return [after - before for before, after in itertools.pairwise(steps)]
