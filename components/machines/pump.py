from __future__ import annotations

import casadi as ca

from cspmodels import (
    EFFICIENCY,
    NOT_NEGATIVE,
    Component,
    Equations,
    Inlet,
    Limit,
    Limits,
    Outlet,
    Shaft,
    Sizes,
    Variable,
)
from cspmodels.correlations import smooth_max
from cspmodels.media import TwoPhaseMedium


class Pump(Component):
    """Adiabatic liquid pump whose efficiency falls away from its rated flow (Padilla 2011, eqs. 4.64-4.67).

    It delivers whatever pressure its circuit asks for. `curve_intercept` is the relative efficiency that the parabola
    has at no flow: 0 for constant speed and −0.4 for a solar field's variable-speed pump, after Lippke.
    """

    inlet = Inlet()
    outlet = Outlet()
    shaft = Shaft()
    efficiency = Variable(nominal=0.75, bounds=EFFICIENCY)  # at the rated flow
    power = Variable("W", nominal=1e5)
    rated_flow = Variable("kg/s", bounds=NOT_NEGATIVE)
    load = Variable(default=1.0)
    curve_intercept = Variable(default=0.0, bounds=(-1.0, 1.0))

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        ideal_rise = inlet.medium.h_isentropic(inlet.p, inlet.h, outlet.p) - inlet.h
        # The floor (assumed) keeps the efficiency positive at flows for which the parabola was not made.
        part_load = smooth_max(1 - (1 - self.curve_intercept) * (1 - self.load) ** 2, 0.1, 0.05)
        yield "mass", outlet.m, inlet.m
        yield "load", inlet.m, self.load * self.rated_flow
        yield "efficiency", outlet.h, inlet.h + ideal_rise / (self.efficiency * part_load)
        yield "power", self.power, inlet.m * (outlet.h - inlet.h)
        yield "shaft", self.shaft.power, self.power

    def limits(self) -> Limits:
        yield Limit((self.outlet.p - self.inlet.p) / 1e5, "the pressure falls across the pump, by {:.3g} bar")
        if isinstance(self.inlet.medium, TwoPhaseMedium):
            medium, x = self.inlet.medium, self.inlet.x
            margin = ca.if_else(self.inlet.p < medium.p_critical, 1e-4 - x, 1)
            yield Limit(margin, "the pump draws vapour, at a quality of {:.3g}", x)

    def sizes(self) -> Sizes:
        yield self.rated_flow, [self.load]
