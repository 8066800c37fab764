"""The steam cycle with its cooling, in the form that a `PowerBlock` runs."""

from __future__ import annotations

from cspmodels import FRACTION, POSITIVE, Component, Equations, Signal, Sizes, Variable
from cspmodels.components import Condenser, WetCoolingTower
from cspmodels.correlations import smooth_step
from cspmodels.flowsheets.rankine.cycle import SteamCycle
from cspmodels.media import ConstantCpLiquid
from cspmodels.symbolic import ATMOSPHERE, ZERO_CELSIUS


class WetCooledCycle(SteamCycle):
    """The steam cycle with a condenser and a wet cooling tower.

    The cooling water circulates at its design flow. The fans slow down as the condenser cools below
    `full_fan_temperature`, which saves their power and holds the exhaust near the lowest pressure that is of any use.
    """

    rated_temperature = Variable("K", nominal=663.15, bounds=POSITIVE)
    temperature_offset = Signal("delta_K", nominal=10.0, default=0.0)  # the fluid's, from the rated temperature
    wet_bulb = Signal("K", nominal=293.15, bounds=POSITIVE)
    moisture = Signal(default=0.7, bounds=FRACTION)  # assumed for the design point, on which it has little effect
    # All assumed. They hold the condenser above about 0.03 bar.
    full_fan_temperature = Variable("K", default=ZERO_CELSIUS + 40, bounds=POSITIVE)
    fan_band = Variable("delta_K", default=22.0, bounds=POSITIVE)
    least_fan_speed = Variable(default=0.1, bounds=POSITIVE)

    heat_rejected = Variable("W", nominal=8e7)  # by condenser and generator
    cooling_power = Variable("W", nominal=1e6)
    water_use = Variable("kg/s", nominal=30.0)

    def _add_condenser(self) -> Component:
        self.condenser = self.add(Condenser("condenser"))
        self.tower = self.add(WetCoolingTower("tower", fan_speed=None))
        self.connect(self.tower, self.condenser.water, medium=ConstantCpLiquid())
        self.connect(self.condenser.water, self.tower)
        self.connect(self.wet_bulb, self.tower.wet_bulb)
        self.connect(self.moisture, self.tower.moisture)
        # The tower's basin is open, and its pump makes good the loss of head, so one pressure stands for the circuit.
        self.fix({self.tower.outlet.p: ATMOSPHERE, self.condenser.water_dp: None})
        return self.condenser

    def equations(self) -> Equations:
        yield from super().equations()
        tower, least = self.tower, self.least_fan_speed
        warm = smooth_step(
            1
            + (self.condenser.inlet.two_phase.T_sat(self.condenser.inlet.p) - self.full_fan_temperature) / self.fan_band
        )
        yield "fluid temperature", *self.inlet.T.equals(self.rated_temperature + self.temperature_offset)
        yield "fan control", tower.fan_speed, least + (1 - least) * warm
        yield "heat rejected", self.heat_rejected, self.condenser.heat + self.generator.loss
        yield "cooling power", self.cooling_power, tower.fan_power + tower.pump_power
        yield "water use", self.water_use, tower.water_use

    def sizes(self) -> Sizes:
        yield from super().sizes()
        # The water keeps its flow, so it is the condenser's pressure that follows the load and the weather.
        yield self.condenser.rated_flow, [self.condenser.inlet.p]
