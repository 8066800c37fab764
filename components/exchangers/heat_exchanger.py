from __future__ import annotations

import functools
import itertools
from typing import TYPE_CHECKING, Any

import casadi as ca
import numpy as np

from cspmodels import NOT_NEGATIVE, POSITIVE, Equations, Expr, Limit, Limits, Passage, Sizes, Solution, Variable, der
from cspmodels.components.exchangers.surface import SurfaceExchanger
from cspmodels.core.component import whole_number
from cspmodels.correlations import log_mean
from cspmodels.media import TwoPhaseMedium
from cspmodels.media.solids import STAINLESS_STEEL
from cspmodels.symbolic import ZERO_CELSIUS, clip

if TYPE_CHECKING:
    import pandas as pd

#: Below this temperature difference (K), the heat goes in proportion to the pinch, not to its logarithm.
CLOSEST = 0.01
#: Beside its cuts, a solution is searched for crossed temperatures at this many even shares of the duty.
PROBES = 24


class HeatExchanger(SurfaceExchanger):
    """A counterflow exchanger: heat = UA · mean temperature difference, also where either stream boils or condenses.

    It is cut at each bubble and dew point, and each zone into `sections` of equal duty with a log-mean difference of
    their own. One section is enough where cp is steady; near a critical point, take 16. `load` is the hot side's flow
    over its rated flow, and both pressure losses follow it. With `variable_area`, off-design keeps the design's
    specification and lets UA follow it.

    `effectiveness` is the heat over the most that either stream could take or give between the inlet temperatures.

    With a `metal_mass`, half of the metal stands at each outlet's temperature and delays it. That holds the right heat
    where the streams' capacity rates are alike, and needs outlets that are not wet.
    """

    hot = Passage()
    cold = Passage()
    hot_dp = Variable("Pa", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)  # at the rated flow
    cold_dp = Variable("Pa", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)
    pinch = Variable("delta_K", nominal=10.0)
    hot_end_difference = Variable("delta_K", nominal=20.0)
    cold_end_difference = Variable("delta_K", nominal=20.0)

    def __init__(
        self,
        name: str,
        *,
        sections: int = 4,
        variable_area: bool = False,
        metal_mass: Any = None,
        effectiveness: Any = None,
        **fixed: Any,
    ) -> None:
        super().__init__(name)
        self._sections, self._variable_area = whole_number(sections, "sections"), variable_area
        #: For each side, the enthalpy with which it leaves the surface; and, with metal, that metal's temperature.
        self._leaving = {side: side.outlet.h for side in (self.hot, self.cold)}
        self._metal: dict[Passage, Variable] = {}
        if metal_mass is not None:
            self.metal_mass = self.declare("metal_mass", Variable("kg", nominal=1e4, bounds=POSITIVE))
            self.metal_cp = self.declare("metal_cp", Variable("J/(kg*K)", default=STAINLESS_STEEL.cp, bounds=POSITIVE))
            self.stored_energy = self.declare("stored_energy", Variable("J", nominal=1e9))
            for side in (self.hot, self.cold):
                self._leaving[side] = self.declare(f"{side.name}_leaving", Variable("J/kg", nominal=5e5))
                self._metal[side] = self.declare(f"{side.name}_metal", Variable("K", nominal=600.0))
            fixed["metal_mass"] = metal_mass
        self._effectiveness: list[Variable] = []  # it costs two more property calls, so it exists only if asked for
        if effectiveness is not None:
            self._effectiveness.append(self.declare("effectiveness", Variable(nominal=0.8)))
            fixed["effectiveness"] = effectiveness
        self.fix(fixed)

    def equations(self) -> Equations:
        yield from self.through(self.hot, self.hot_dp, -self.heat, self._leaving[self.hot])
        yield from self.through(self.cold, self.cold_dp, self.heat, self._leaving[self.cold])
        if self._metal:
            half = self.metal_mass * self.metal_cp / 2
            for side, T in self._metal.items():
                yield f"{side.name} metal", half * der(T), side.inlet.m * (self._leaving[side] - side.outlet.h)
                yield f"{side.name} outlet", *side.outlet.T.equals(T)
            yield "stored energy", self.stored_energy, half * sum(self._metal.values())
        yield "load", self.hot.inlet.m, self.load * self.rated_flow
        yield "hot end", self.hot_end_difference, self._difference(1)
        yield "cold end", self.cold_end_difference, self._difference(0)

        cuts = self._cuts()
        differences = [self._direction() * self._difference(cut) for cut in cuts]
        pinch = functools.reduce(ca.fmin, differences)
        # The floors keep the logarithms real while a solver passes through crossed temperatures; the pinch then gives
        # the mean its sign, so no crossed state solves the equation with a positive UA.
        zones = zip(itertools.pairwise(cuts), itertools.pairwise(map(_floored, differences)), strict=True)
        mean = pinch / _floored(pinch) / sum((b - a) / log_mean(*ends) for (a, b), ends in zones)
        for effectiveness in self._effectiveness:
            hot, cold = self.hot.inlet, self.cold.inlet
            cooled = hot.m * (hot.h - hot.medium.h_pT(self.hot.outlet.p, cold.T))
            heated = cold.m * (cold.medium.h_pT(self.cold.outlet.p, hot.T) - cold.h)
            yield "effectiveness", self.heat, effectiveness * ca.fmin(cooled, heated)
        yield "pinch", self.pinch, pinch
        yield "heat transfer", self.conductance() * self._direction() * mean, self.heat

    def _direction(self) -> Expr:
        """1, or −1 while the stream called hot is the colder one."""
        return ca.if_else(self.hot.inlet.T >= self.cold.inlet.T, 1, -1)

    def _cuts(self) -> list[Expr]:
        edges = [0, *_ascending([share for share, _ in self._phase_changes().values()]), 1]
        inner = [a + (b - a) * k / self._sections for a, b in itertools.pairwise(edges) for k in range(self._sections)]
        return [0, *inner[1:], 1]

    def _ends(self, side: Passage) -> list[tuple[Expr, Expr]]:
        """A side's (p, h) at the cold end and at the hot end."""
        ends = [(side.inlet.p, side.inlet.h), (side.outlet.p, self._leaving[side])]
        return ends[::-1] if side is self.hot else ends

    def _temperature(self, side: Passage, share: Expr) -> Expr:
        return side.inlet.medium.T(*_between(self._ends(side), share))

    def _difference(self, share: Expr) -> Expr:
        """The temperature difference where this share of the duty lies towards the cold end."""
        return self._temperature(self.hot, share) - self._temperature(self.cold, share)

    def _phase_changes(self) -> dict[str, tuple[Expr, Expr]]:
        """Each bubble and dew point's share of the duty, 0 or 1 where it lies outside; and if it is subcritical."""
        points = {}
        for side in (self.hot, self.cold):
            if isinstance(medium := side.inlet.medium, TwoPhaseMedium):
                for point, saturated in (("bubble", medium.h_bubble), ("dew", medium.h_dew)):
                    start, end = (h - saturated(p) for p, h in self._ends(side))
                    share = clip(start * (start - end) / ((end - start) ** 2 + 1e-6), 0, 1)
                    points[f"the {side.name} side's {point} point"] = share, side.inlet.p < medium.p_critical
        return points

    def profile(self, solution: Solution, points: int = 51) -> pd.DataFrame:
        """Both streams' temperatures (K) in a solution, by the heat (W) that has passed from the cold end on."""
        import pandas as pd

        shares, columns = np.linspace(0, 1, whole_number(points, "points", 2)), {}
        for side in (self.hot, self.cold):
            ends = [(solution[p], solution[h]) for p, h in self._ends(side)]
            columns[side.name] = [side.inlet.medium.T(*_between(ends, share)) for share in shares.tolist()]
        return pd.DataFrame(columns, index=pd.Index(shares * solution[self.heat], name="heat"))

    def limits(self) -> Limits:
        """Of the places where the temperatures cross, each is named that is worse than those before it."""
        least = 0
        for place, (share, real) in {"the cold end": (0, 1), "the hot end": (1, 1), **self._phase_changes()}.items():
            difference = ca.if_else(real, self._direction() * self._difference(share), 1)
            worst_yet = ca.if_else(difference < least - 1e-6, difference, 1)
            yield Limit(worst_yet, f"the temperatures cross at {place}, by {{:.1f}} K")
            least = ca.fmin(least, difference)
        inside, where = 1, 0
        probes = np.linspace(0, 1, PROBES + 1)[1:-1].tolist() if self._sections > 1 else []
        for share in [*self._cuts()[1:-1], *probes]:
            difference = self._direction() * self._difference(share)
            where = ca.if_else(difference < inside, self._temperature(self.cold, share), where)
            inside = ca.fmin(inside, difference)
        # The hundredth of a kelvin lets a long exchanger close in on a pinch that lies between its cuts.
        worst = ca.if_else(inside < least - CLOSEST, inside, 1)
        yield Limit(worst, "the temperatures cross inside, by {:.1f} K")
        yield Limit(worst, "they cross most where the cold stream is at {:.0f} °C", where - ZERO_CELSIUS)
        for side in self._metal:
            if isinstance(medium := side.inlet.medium, TwoPhaseMedium):
                clear = ca.if_else(side.outlet.p < medium.p_critical, ca.fabs(side.outlet.x - 0.5) - 0.5, 1)
                yield Limit(clear, f"the {side.name} stream leaves wet, which metal_mass does not allow for")

    def sizes(self) -> Sizes:
        yield from super().sizes()
        if not self._variable_area:
            differences = [self.pinch, self.hot_end_difference, self.cold_end_difference]
            outlets = [getattr(side.outlet, name) for name in "Thx" for side in (self.cold, self.hot)]
            yield self.UA, [*self._effectiveness, *differences, self.heat, *outlets]


def _between(ends: list[tuple[Expr, Expr]], share: Expr) -> tuple[Expr, ...]:
    return ends[share] if isinstance(share, int) else tuple(a + share * (b - a) for a, b in zip(*ends, strict=True))


def _floored(difference: Expr) -> Expr:
    return ca.sqrt(ca.sqrt(ca.fmax(difference, 0) ** 4 + CLOSEST**4))


def _ascending(values: list[Expr]) -> list[Expr]:
    for i, j in itertools.combinations(range(len(values)), 2):
        values[i], values[j] = ca.fmin(values[i], values[j]), ca.fmax(values[i], values[j])
    return values
