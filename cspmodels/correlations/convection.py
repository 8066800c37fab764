"""Nusselt numbers, on the diameter."""

from __future__ import annotations

import casadi as ca

from cspmodels.correlations.smooth import smooth_step
from cspmodels.symbolic import Expr


def nusselt_tube(Re: Expr, Pr: Expr) -> Expr:
    """Developed flow in a smooth tube under uniform flux, for Re up to 5e6 and Pr from 0.5 to 2,000.

    4.36 when laminar; Gnielinski's correlation with Filonenko's friction from Re = 4,000 (Padilla 2011, eqs. 3.4-3.5,
    without the wall correction); and a smooth blend from Re = 2,300 to there.
    """
    turbulent = ca.fmax(Re, 2300)
    root = 0.5**0.5 / (1.58 * ca.log(turbulent) - 3.28)  # √(Cf/2)
    gnielinski = root * root * (turbulent - 1000) * Pr / (1 + 12.7 * root * (Pr ** (2 / 3) - 1))
    return 4.36 + (gnielinski - 4.36) * smooth_step((Re - 2300) / 1700)


def nusselt_cylinder_forced(Re: Expr, Pr: Expr) -> Expr:
    """A cylinder in cross flow, for Re Pr above 0.2 (Churchill and Bernstein 1977).

    It stands for Padilla's eq. 3.73, whose constants jump from one range of Re to the next.
    """
    laminar = 0.62 * ca.sqrt(Re) * Pr ** (1 / 3) / (1 + (0.4 / Pr) ** (2 / 3)) ** 0.25
    return 0.3 + laminar * (1 + (Re / 282000) ** 0.625) ** 0.8


def nusselt_cylinder_natural(Ra: Expr, Pr: Expr) -> Expr:
    """A horizontal cylinder in still air, for Ra from 1e-5 to 1e12 (Churchill and Chu; Padilla 2011, eq. 3.72)."""
    return (0.60 + Ra ** (1 / 6) * (0.387 / (1 + (0.559 / Pr) ** (9 / 16)) ** (8 / 27))) ** 2
