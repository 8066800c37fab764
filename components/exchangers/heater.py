from __future__ import annotations

from cspmodels import NOT_NEGATIVE, Component, Equations, Inlet, Outlet, Variable


class Heater(Component):
    """Adds `heat` to a stream, or takes it away if that is negative, from a source that is not modelled."""

    inlet = Inlet()
    outlet = Outlet()
    heat = Variable("W", nominal=1e6)
    dp = Variable("Pa", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        yield "mass", outlet.m, inlet.m
        yield "pressure", outlet.p, inlet.p - self.dp
        yield "energy", self.heat, inlet.m * (outlet.h - inlet.h)
