from __future__ import annotations

import functools
import itertools
from typing import Any

import casadi as ca

from cspmodels import NOT_NEGATIVE, Equations, Expr, Limit, Limits, Passage, Sizes, Variable
from cspmodels.components.exchangers.surface import SurfaceExchanger
from cspmodels.core.component import whole_number
from cspmodels.correlations import log_mean
from cspmodels.media import TwoPhaseMedium
from cspmodels.symbolic import clip

#: Below this temperature difference (K), the heat goes in proportion to the pinch, not to its logarithm.
CLOSEST = 0.01


class HeatExchanger(SurfaceExchanger):
    """A counterflow exchanger: heat = UA · mean temperature difference, also where either stream boils or condenses.

    It is cut at each bubble and dew point, and each zone into `sections` of equal duty with a log-mean difference of
    their own. One section is enough where cp is steady. `load` is the hot side's flow over its rated flow. With
    `variable_area`, off-design keeps the design's specification and lets UA follow it.
    """

    hot = Passage()
    cold = Passage()
    hot_dp = Variable("Pa", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)  # at the rated flow
    cold_dp = Variable("Pa", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)
    pinch = Variable("delta_K", nominal=10.0)
    hot_end_difference = Variable("delta_K", nominal=20.0)
    cold_end_difference = Variable("delta_K", nominal=20.0)

    def __init__(self, name: str, *, sections: int = 4, variable_area: bool = False, **fixed: Any) -> None:
        super().__init__(name, **fixed)
        self._sections, self._variable_area = whole_number(sections, "sections"), variable_area

    def equations(self) -> Equations:
        yield from self.through(self.hot, self.hot_dp, -self.heat)
        yield from self.through(self.cold, self.cold_dp, self.heat)
        yield "load", self.hot.inlet.m, self.load * self.rated_flow
        yield "hot end", self.hot_end_difference, self._difference(1)
        yield "cold end", self.cold_end_difference, self._difference(0)

        edges = [0, *_ascending(list(self._phase_changes().values())), 1]
        inner = [a + (b - a) * k / self._sections for a, b in itertools.pairwise(edges) for k in range(self._sections)]
        cuts = [0, *inner[1:], 1]
        differences = [self._direction() * self._difference(cut) for cut in cuts]
        pinch = functools.reduce(ca.fmin, differences)
        # The floors keep the logarithms real while a solver passes through crossed temperatures; the pinch then gives
        # the mean its sign, so no crossed state solves the equation with a positive UA.
        zones = zip(itertools.pairwise(cuts), itertools.pairwise(map(_floored, differences)), strict=True)
        mean = pinch / _floored(pinch) / sum((b - a) / log_mean(*ends) for (a, b), ends in zones)
        yield "pinch", self.pinch, pinch
        yield "heat transfer", self.conductance() * self._direction() * mean, self.heat

    def _direction(self) -> Expr:
        """1, or −1 while the stream called hot is the colder one."""
        return ca.if_else(self.hot.inlet.T >= self.cold.inlet.T, 1, -1)

    def _ends(self) -> dict[str, tuple[Any, Any]]:
        return {"hot": (self.hot.outlet, self.hot.inlet), "cold": (self.cold.inlet, self.cold.outlet)}

    def _difference(self, share: Expr) -> Expr:
        """The temperature difference where this share of the duty lies towards the cold end."""
        if isinstance(share, int):
            hot, cold = (ends[share].T for ends in self._ends().values())
        else:
            hot, cold = (
                a.medium.T(a.p + share * (b.p - a.p), a.h + share * (b.h - a.h)) for a, b in self._ends().values()
            )
        return hot - cold

    def _phase_changes(self) -> dict[str, Expr]:
        """The share of the duty at each bubble and dew point; 0 or 1 where it lies outside."""
        shares = {}
        for side, (a, b) in self._ends().items():
            if isinstance(a.medium, TwoPhaseMedium):
                for point, saturated in (("bubble", a.medium.h_bubble), ("dew", a.medium.h_dew)):
                    start = a.h - saturated(a.p)
                    rise = b.h - saturated(b.p) - start
                    shares[f"the {side} side's {point} point"] = clip(-start * rise / (rise**2 + 1e-6), 0, 1)
        return shares

    def limits(self) -> Limits:
        least = 0
        for place, share in {"the cold end": 0, "the hot end": 1, **self._phase_changes()}.items():
            difference = self._direction() * self._difference(share)
            worst_yet = ca.if_else(difference < least - 1e-6, difference, 1)
            yield Limit(worst_yet, f"the temperatures cross at {place}, by {{:.1f}} K")
            least = ca.fmin(least, difference)
        yield Limit(ca.if_else(self.pinch < least - 1e-6, self.pinch, 1), "the temperatures cross inside, by {:.1f} K")

    def sizes(self) -> Sizes:
        yield from super().sizes()
        if not self._variable_area:
            differences = [self.pinch, self.hot_end_difference, self.cold_end_difference]
            outlets = [getattr(side.outlet, name) for name in "Thx" for side in (self.cold, self.hot)]
            yield self.UA, [*differences, self.heat, *outlets]


def _floored(difference: Expr) -> Expr:
    return ca.sqrt(ca.sqrt(ca.fmax(difference, 0) ** 4 + CLOSEST**4))


def _ascending(values: list[Expr]) -> list[Expr]:
    for i, j in itertools.combinations(range(len(values)), 2):
        values[i], values[j] = ca.fmin(values[i], values[j]), ca.fmax(values[i], values[j])
    return values
