"""Switches and limits with two continuous derivatives, for Newton's method and for gradients."""

from __future__ import annotations

import casadi as ca

from cspmodels.symbolic import Expr, clip, numbers_too


def smooth_step(x: Expr) -> Expr:
    """0 up to x = 0 and 1 from x = 1 on, exactly, with a quintic between."""
    t = clip(x, 0, 1)
    return t * t * t * (10 + t * (6 * t - 15))


@numbers_too
def smooth_max(a: Expr, b: Expr, width: Expr) -> Expr:
    """The larger of a and b: exact where they differ by `width` or more, and 3/16 of it too high where they meet."""
    # Both parts switch on the same number, so that their slopes add up rightly on the band's very edge.
    ratio = (a - b) / width
    t = clip(ratio, -1, 1)
    return ca.if_else(ratio > 1, a, b + width * (ca.fmax(ratio - 1, 0) + (3 + t * (8 + t * (6 - t * t))) / 16))


def smooth_min(a: Expr, b: Expr, width: Expr) -> Expr:
    """The smaller of a and b. See `smooth_max`."""
    return -smooth_max(-a, -b, width)


def smooth_abs(x: Expr, floor: Expr) -> Expr:
    """|x|, kept above `floor` so that it can be divided by, or raised to a power, when a flow stops."""
    return ca.sqrt(x * x + floor * floor)
