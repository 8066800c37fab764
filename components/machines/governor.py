from __future__ import annotations

from cspmodels import FRACTION, POSITIVE, Component, Equations, Inlet, Outlet, Sizes, Variable
from cspmodels.correlations import smooth_max


class Governor(Component):
    """A turbine's throttle valve, which holds up the boiler's pressure as the load falls.

    It is wide open at `rated_pressure`. With `holding` at 0 it stays so, and the pressure slides; at 1 the boiler keeps
    its rated pressure; between them, the boiler keeps that share of what it would lose. Above the rated pressure the
    same line goes on, as if the valve had some opening in hand. `floor` is the share of the rated pressure
    below which the boiler's is never let slide; it is exact from 0.05 either side.
    """

    inlet = Inlet()
    outlet = Outlet()
    holding = Variable(default=0.0, bounds=FRACTION)
    floor = Variable(default=0.0, bounds=(0.0, 0.95))
    rated_pressure = Variable("Pa", nominal=1e7, bounds=POSITIVE)
    load = Variable(default=1.0)  # the outlet's pressure over the rated one

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        yield "mass", outlet.m, inlet.m
        yield "energy", outlet.h, inlet.h
        yield "load", outlet.p, self.load * self.rated_pressure
        held = smooth_max(self.load + self.holding * (1 - self.load), self.floor, 0.05)
        yield "pressure", inlet.p, outlet.p * held / self.load

    def sizes(self) -> Sizes:
        yield self.rated_pressure, [self.load]
