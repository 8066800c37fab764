from __future__ import annotations

from cspmodels import NOT_NEGATIVE, POSITIVE, Component, Equations, HeatPort, Variable
from cspmodels.correlations import smooth_step


class FreezeProtection(Component):
    """A thermostatic heater. It starts when its `surface` cools to `band` above `temperature`, and is full on there."""

    surface = HeatPort()
    temperature = Variable("K", nominal=400.0, bounds=POSITIVE)
    band = Variable("delta_K", default=10.0, bounds=POSITIVE)
    capacity = Variable("W", nominal=1e6, bounds=NOT_NEGATIVE)
    heat = Variable("W", nominal=1e5)

    def equations(self) -> Equations:
        yield "thermostat", self.heat, self.capacity * smooth_step(1 - (self.surface.T - self.temperature) / self.band)
        yield "energy", self.surface.Q, -self.heat
