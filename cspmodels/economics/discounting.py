"""What a series of yearly cash flows is worth. The first flow is at year 0, and is not discounted."""

from __future__ import annotations

import math
from collections.abc import Sequence

import casadi as ca

from cspmodels.errors import CspError
from cspmodels.symbolic import Expr

#: The rates between which an internal rate of return is sought.
RATES = (-0.9, 10.0)


def net_present_value(flows: Sequence[Expr], rate: Expr) -> Expr:
    """Σ flow(t) / (1 + rate)^t."""
    total = 0.0
    for flow in reversed(flows):
        total = flow + total / (1 + rate)
    return total


def internal_rate_of_return(flows: Sequence[Expr]) -> Expr:
    """The rate, from −90 to 1,000 %, at which the net present value is zero, with its exact derivatives.

    It is unique if the flows change sign once. Where the value has one sign at both ends of that range, numbers are
    refused and an expression gives NaN.
    """
    symbols, rate = ca.SX.sym("flow", len(flows)), ca.SX.sym("rate")
    value = ca.SX(net_present_value(ca.vertsplit(symbols), rate))
    worth = ca.Function("worth", [symbols, rate], [value, ca.gradient(value, rate)])
    column = ca.vertcat(*flows)
    at_low, at_high = (ca.sign(worth(column, end)[0]) for end in RATES)
    root, step = sum(RATES) / 2, (RATES[1] - RATES[0]) / 2
    for _ in range(30):
        step /= 2
        root += step * at_low * ca.sign(worth(column, root)[0])
    # Bisection has no derivative. Newton's steps from its root have those of the true one.
    for _ in range(2):
        remaining, slope = worth(column, root)
        root -= remaining / slope
    result = ca.if_else(at_low * at_high < 0, root, math.nan)
    if not isinstance(result, ca.DM):
        return result
    if math.isnan(float(result)):
        raise CspError("These cash flows have no single rate of return from −90 to 1,000 %.")
    return float(result)
