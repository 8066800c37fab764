"""Steels for absorber and boiler tubes."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cspmodels.symbolic import ZERO_CELSIUS


@dataclass(frozen=True)
class Steel:
    """A tube's steel, in SI units: its conductivity at 0 °C and the rise in that a kelvin, its density and its cp.

    A `BoilingTube` warns of a wall above `hottest`, in K.
    """

    name: str
    conductivity: float
    conductivity_slope: float = 0.0
    density: float = 8027.17
    cp: float = 502.4
    hottest: float = math.inf


#: The first three are Padilla's (2011, table 3.3). Of the boiler steels, the limits are UC3M's (2013, section 5.4.1),
#: and the rest is assumed: lines through handbook figures.
STEELS = {
    steel.name: steel
    for steel in (
        Steel("304l", 14.9732, 0.0130),
        Steel("316l", 14.9732, 0.0130),
        Steel("321h", 14.5837, 0.0151),
        Steel("tp304h", 14.7, 0.015, hottest=ZERO_CELSIUS + 760),
        Steel("sa-192", 58.0, -0.036, density=7850.0, hottest=ZERO_CELSIUS + 510),
    )
}
