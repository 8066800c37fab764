from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from cspmodels import POSITIVE, Expr, Variable
from cspmodels.components.piping.runs import Run, expected_reducers, header_segment
from cspmodels.components.piping.system import LARGEST_I, SECTIONS, Named, PipingSystem, bore_for
from cspmodels.correlations import smooth_step
from cspmodels.media import Liquid


class FieldPiping(PipingSystem):
    """A trough field's piping as a smooth function of `loops`, which need not be whole, for a plant's optimisation.

    Every bore is sized for `velocity` and is not rounded; insulation follows table 5.8. It has the physics and the
    results of a `PipingLayout`.

    Args:
        fluid: any liquid.
        layout: "I" or "H". By default an I turns gradually into an H between 340,000 and 460,000 m² of aperture.
        steel: "A106", "A335" or "TP347". By default each pipe's temperature decides.
        insulation_material: "calcium-silicate" or "mineral-wool".
        joint: "ball" or "hose", between the collectors.
        pumps: how many share the flow.

    Any other keyword fixes the variable of its name.
    """

    velocity = Variable("m/s", default=2.0, bounds=POSITIVE)
    insulation_factor = Variable(default=1.0, bounds=POSITIVE)  # on table 5.8's thickness

    _steel_band = 10.0

    def __init__(self, name: str, fluid: Liquid, **options: Any) -> None:
        super().__init__(name, fluid, **options)
        turned = smooth_step((self.loops * self.loop_aperture / LARGEST_I - 0.85) / 0.3)
        sections = SECTIONS[self.layout] if self.layout else SECTIONS["I"] + (SECTIONS["H"] - SECTIONS["I"]) * turned
        # Segment k from the far end feeds k pairs of loops. A sum over k = 2 ... n is the integral from 1.5 to
        # n + 0.5 (Euler-Maclaurin), which three of Gauss's points in ln k give for any n. Every other segment has an
        # expansion loop, from the second on: a half each, and a quarter for the first, on average over odd and even n.
        span = ca.log((self.loops / sections / 2 + 0.5) / 1.5)
        stations = [(1.0, 1.0, 0.25)]
        for point, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
            k = 1.5 * ca.exp(span * float(point + 1) / 2)
            stations.append((k, k * span * float(weight) / 2, 0.5))

        def header(side: str) -> list[Run]:
            return [
                header_segment(side, side, sections, 2 * k, self.row_spacing, bends, expected_reducers(2 * k), count)
                for k, count, bends in reversed(stations)
            ]

        self._lay(sections, self.loops / sections, header)

    def _bores(self, volume_flow: Expr) -> Named:
        yield from ()
        return bore_for(volume_flow, self.velocity)

    def _settle(self, quantity: str, value: Expr) -> Named:
        yield from ()  # no run has variables of its own, which keeps the model small
        return value * self.insulation_factor if quantity == "insulation" else value
