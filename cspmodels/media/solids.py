"""Solids that hold heat, or hold it in."""

from __future__ import annotations

from typing import NamedTuple

from cspmodels.symbolic import ZERO_CELSIUS, Expr


class Solid(NamedTuple):
    """Constant properties, in SI units. Those below are assumed: round handbook figures for 300 to 650 °C."""

    density: float
    cp: float
    conductivity: float


QUARTZITE = Solid(2640.0, 1050.0, 2.5)
STAINLESS_STEEL = Solid(7950.0, 570.0, 21.0)


def insulation_conductivity(T_inside: Expr, T_outside: Expr) -> Expr:
    """The mean conductivity of a layer of calcium silicate and mineral wool in equal parts, W/(m K).

    It is the mean, over the layer's temperatures, of a parabola through Padilla's (2011) table 5.7. The table ends at
    371 °C for the one and 477 °C for the other.
    """
    a, b = T_inside - ZERO_CELSIUS, T_outside - ZERO_CELSIUS
    return 0.0404 + 1.0e-4 * (a + b) / 2 + 1.2e-7 * (a * a + a * b + b * b) / 3
