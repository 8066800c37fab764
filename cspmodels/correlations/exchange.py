"""Heat exchange between two streams or two surfaces."""

from __future__ import annotations

import casadi as ca

from cspmodels.symbolic import STEFAN_BOLTZMANN, Expr, numbers_too


@numbers_too
def log_mean(a: Expr, b: Expr) -> Expr:
    """(a − b) / ln(a/b) for positive a and b, with its derivatives right where they are equal."""
    u = (a - b) / (a + b)
    near = ca.fabs(u) < 0.01
    safe, square = ca.if_else(near, 0.5, u), u * u
    return (a + b) / 2 / ca.if_else(near, 1 + square * (1 / 3 + square * (1 / 5 + square / 7)), ca.atanh(safe) / safe)


@numbers_too
def counterflow_effectiveness(NTU: Expr, ratio: Expr) -> Expr:
    """The effectiveness of one stream in counterflow (Padilla 2011, eqs. 4.15-4.16).

    NTU is on that stream's capacity rate, and `ratio` is its capacity rate over the other's: it may exceed 1.
    """
    x = ca.fmax(NTU * (1 - ratio), -200)  # beyond this the result no longer changes, and the exponential overflows
    near = ca.fabs(x) < 1e-3
    safe = ca.if_else(near, 1, x)
    inverse = ca.if_else(near, (1 + x * (x / 12 - 0.5)) / NTU, (1 - ratio) / ca.expm1(safe))
    return 1 / (1 + inverse)


def annular_fin_efficiency(h: Expr, k: Expr, thickness: Expr, root_radius: Expr, tip_radius: Expr) -> Expr:
    """Schmidt's approximation, within 2 % above an efficiency of 0.7 (Padilla 2011, eqs. 4.130-4.131)."""
    x = ca.sqrt(2 * h / (k * thickness)) * (tip_radius - root_radius) * (1 + 0.35 * ca.log(tip_radius / root_radius))
    return ca.tanh(x) / x


def radiation(T_from: Expr, T_to: Expr) -> Expr:
    """σ (T_from⁴ − T_to⁴), W/m², written so that a negative temperature is no root."""
    return STEFAN_BOLTZMANN * (T_from * ca.fabs(T_from) * T_from**2 - T_to * ca.fabs(T_to) * T_to**2)
