"""Alloys for receiver tubes."""

from __future__ import annotations

from dataclasses import dataclass

import casadi as ca

from cspmodels.symbolic import ZERO_CELSIUS, Expr, clip, polynomial


@dataclass(frozen=True)
class Alloy:
    """A tube's metal. Each property is a polynomial of the temperature in °C, in SI units.

    `fatigue` gives log10 of the cycles to failure as a polynomial of log10 of the strain range. It is held below the
    strain `endurance`, knows no creep, and stands for temperatures up to `hottest`, in K.
    """

    name: str
    k: tuple[float, ...]
    alpha: tuple[float, ...]
    E: tuple[float, ...]
    fatigue: tuple[float, ...]
    endurance: float
    hottest: float
    poisson_ratio: float = 0.3

    def conductivity(self, T: Expr) -> Expr:
        return _at(self.k, T)

    def expansion(self, T: Expr) -> Expr:
        return _at(self.alpha, T)

    def youngs_modulus(self, T: Expr) -> Expr:
        return _at(self.E, T)

    def cycles(self, strain: Expr) -> Expr:
        return 10 ** polynomial(self.fatigue, ca.log10(ca.fmax(strain, self.endurance)))


def _at(coefficients: tuple[float, ...], T: Expr) -> Expr:
    return polynomial(coefficients, clip(T - ZERO_CELSIUS, 0, 1200))  # a solver may try any temperature


#: Straight lines within 3.3 % from 200 to 750 °C: through Special Metals' bulletin for Inconel 625, whose expansion is
#: the mean from room temperature, and through Argonne's srlife for the others, with its fatigue curves at 650 °C.
#: Inconel's fatigue curve is fitted to the eight points of Abengoa 2010, table 3.
ALLOYS = {
    alloy.name: alloy
    for alloy in (
        Alloy(
            "inconel-625",
            (9.223, 0.01534),
            (12.0e-6, 4.24e-9),
            (215.5e9, -73.5e6),
            (-17.81387, -13.04312, -1.66018),
            1e-3,
            973.15,
        ),
        Alloy(
            "alloy-800h",
            (11.38, 0.01639),
            (15.09e-6, 6.81e-9),
            (200.8e9, -63.0e6),
            (-14.659037, -27.851258, -15.583907, -3.052062),
            2e-3,
            923.15,
        ),
        Alloy(
            "haynes-230",
            (8.536, 0.01979),
            (12.3e-6, 6.71e-9),
            (215.4e9, -67.9e6),
            (-391.800468, -579.879483, -284.517206, -46.685929),
            4.2e-3,
            923.15,
        ),
    )
}
