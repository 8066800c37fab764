from __future__ import annotations

from cspmodels import FRACTION, POSITIVE, Component, Equations, Inlet, Outlet, Sizes, Variable


class Governor(Component):
    """A turbine's throttle valve, which holds up the boiler's pressure as the load falls.

    It is wide open at `rated_pressure`. With `holding` at 0 it stays so, and the pressure slides; at 1 the boiler keeps
    its rated pressure; between them, the boiler keeps that share of what it would lose. Above the rated pressure the
    same line goes on, as if the valve had some opening in hand.
    """

    inlet = Inlet()
    outlet = Outlet()
    holding = Variable(default=0.0, bounds=FRACTION)
    rated_pressure = Variable("Pa", nominal=1e7, bounds=POSITIVE)
    load = Variable(default=1.0)  # the outlet's pressure over the rated one

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        yield "mass", outlet.m, inlet.m
        yield "energy", outlet.h, inlet.h
        yield "load", outlet.p, self.load * self.rated_pressure
        yield "pressure", inlet.p, outlet.p * (1 + self.holding * (1 / self.load - 1))

    def sizes(self) -> Sizes:
        yield self.rated_pressure, [self.load]
