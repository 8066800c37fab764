"""The regenerative reheat cycle of Padilla (2011), figure 4.1."""

from __future__ import annotations

import itertools

from cspmodels import FRACTION, POSITIVE, Component, Equations, Flowsheet, Sizes, Variable
from cspmodels.components import (
    Deaerator,
    FeedwaterHeater,
    Generator,
    Governor,
    Heater,
    HeatExchanger,
    Mixer,
    Pump,
    Splitter,
    Turbine,
)
from cspmodels.media import Medium, Water


class SteamCycle(Flowsheet):
    """Two turbines with reheat, two high- and three low-pressure heaters, a deaerator and a steam generator.

    The heat transfer fluid enters at `inlet`, divides between steam generator and reheater, and leaves at `outlet`.
    The heaters' drains cascade downwards. Off-design, the pressure slides unless the `governor` holds it, the
    reheater keeps its share of the fluid, and the preheater always delivers saturated water (Padilla's section 4.4).
    """

    flow_fraction = Variable(default=1.0, bounds=POSITIVE)  # of the heat transfer fluid's rated flow
    rated_htf_flow = Variable("kg/s", nominal=500.0, bounds=POSITIVE)
    reheater_share = Variable(nominal=0.1, bounds=FRACTION)  # of the heat transfer fluid
    reheat_ratio = Variable(nominal=0.2, bounds=FRACTION)  # the reheat pressure over the live steam's

    heat_input = Variable("W", nominal=1e8)
    gross_power = Variable("W", nominal=5e7)
    pump_power = Variable("W", nominal=5e5)
    net_power = Variable("W", nominal=5e7)

    def __init__(self, name: str, htf: Medium) -> None:
        super().__init__(name)
        self.preheater = self.add(HeatExchanger("preheater", sections=1, variable_area=True))
        self.boiler, self.superheater, self.reheater = (
            self.add(HeatExchanger(name, sections=1)) for name in ("boiler", "superheater", "reheater")
        )
        self.governor = self.add(Governor("governor"))
        self.hp = self.add(Turbine("hp", stages=2))
        self.lp = self.add(Turbine("lp", stages=5))
        self.generator = self.add(Generator("generator"))
        self.condensate_pump, self.feed_pump = self.add(Pump("condensate_pump")), self.add(Pump("feed_pump"))
        self.deaerator = self.add(Deaerator("deaerator", drains=1))
        # From the highest pressure down. The first of each train takes no drain.
        self.heaters = [self.add(FeedwaterHeater(f"heater{n}", drains=int(n not in (1, 3)))) for n in range(1, 6)]
        high, low = self.heaters[:2], self.heaters[2:]
        cold_reheat = self.add(Splitter("cold_reheat"))
        exhaust = self.add(Mixer("exhaust", throttled=True))

        self.connect(self.feed_pump, *(heater.water for heater in reversed(high)), self.preheater.cold, medium=Water())
        self.connect(self.preheater.cold, self.boiler.cold, self.superheater.cold, self.governor, self.hp, cold_reheat)
        self.connect(cold_reheat.outlets[0], self.reheater.cold, self.lp, exhaust.inlets[0])
        self.connect(exhaust, self._add_condenser(), self.condensate_pump)
        self.connect(self.condensate_pump, *(heater.water for heater in reversed(low)), self.deaerator, self.feed_pump)
        extractions = [*self.hp.extractions, cold_reheat.outlets[1], *self.lp.extractions]
        for extraction, user in zip(extractions, [*high, self.deaerator.steam, *low], strict=True):
            self.connect(extraction, user)
        for train, end in ((high, self.deaerator.drains[0]), (low, exhaust.inlets[1])):
            for upper, lower in itertools.pairwise(train):
                self.connect(upper, lower.drains[0])
            self.connect(train[-1], end)
        self.connect(self.generator.shaft, *(stage.shaft for stage in self.hp.stages + self.lp.stages))

        supply, back = self.add(Splitter("htf_supply")), self.add(Mixer("htf_return", throttled=True))
        self.connect(supply.outlets[0], self.superheater.hot, self.boiler.hot, self.preheater.hot, back.inlets[0])
        self.connect(supply.outlets[1], self.reheater.hot, back.inlets[1], medium=htf)
        self.inlet, self.outlet = supply.inlet, back.outlet
        self.fix({self.boiler.cold.inlet.x: 0, self.boiler.cold.outlet.x: 1, self.inlet.p: htf.nominal[0]})

    def _add_condenser(self) -> Component:
        """Add what turns the exhaust into saturated water, under the name "condenser"."""
        condenser = self.add(Heater("condenser"))
        self.fix({condenser.outlet.x: 0})
        return condenser

    def equations(self) -> Equations:
        exchangers = self.preheater, self.boiler, self.superheater, self.reheater
        yield "fluid flow", self.inlet.m, self.flow_fraction * self.rated_htf_flow
        yield "reheater's share", self.reheater.hot.inlet.m, self.reheater_share * self.inlet.m
        yield "reheat pressure", self.reheat_ratio, self.lp.inlet.p / self.hp.inlet.p
        yield "heat input", self.heat_input, sum(exchanger.heat for exchanger in exchangers)
        yield "gross power", self.gross_power, self.generator.power
        yield "pump power", self.pump_power, self.condensate_pump.power + self.feed_pump.power
        yield "net power", self.net_power, self.gross_power - self.pump_power

    def sizes(self) -> Sizes:
        yield self.rated_htf_flow, [self.gross_power, self.net_power, self.heat_input, self.hp.inlet.m, self.inlet.m]
        yield self.reheater_share, [self.reheater.cold_end_difference]
        yield self.lp.stages[0].flow_constant, [self.reheat_ratio]
