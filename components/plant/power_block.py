from __future__ import annotations

from typing import Any

import casadi as ca

from cspmodels import FRACTION, NOT_NEGATIVE, POSITIVE, Component, Equations, Flowsheet, Inlet, Outlet, Variable, der
from cspmodels.correlations import smooth_max, smooth_min, smooth_step


class PowerBlock(Flowsheet):
    """A steady power cycle, with the bypass, minimum load and start-up that let it take part in a plant's year.

    `cycle` is a flowsheet or its `Map`, with the free quantities named in INPUTS and OUTPUTS. It always stands at a
    working point, within RANGES. The share of the time for which the turbine works there is `running`, and all its
    outputs are scaled by that; so nothing divides by zero when the plant is off.

    Fluid is admitted while it is above `start_temperature` and can carry `minimum_load` of the rated heat, and is
    bypassed otherwise. The first `startup_energy` of it warms the block, at a rate that tapers off over
    `warming_time`; an idle block cools again over `cooling_time`.
    """

    INPUTS = ("flow_fraction", "temperature_offset")
    OUTPUTS = ("heat_input", "heat_rejected", "gross_power", "pump_power", "cooling_power", "water_use")
    #: The flow over the rated flow, and the inlet temperature less the rated one, that the cycle must cover.
    RANGES = ((0.15, 1.1), (-100.0, 15.0))

    inlet = Inlet()
    outlet = Outlet()
    rated_flow = Variable("kg/s", nominal=500.0, bounds=POSITIVE)
    rated_temperature = Variable("K", nominal=663.15, bounds=POSITIVE)
    rated_heat = Variable("W", nominal=1e8, bounds=POSITIVE)
    rated_dp = Variable("Pa", nominal=4e5, default=0.0, bounds=NOT_NEGATIVE)
    minimum_load = Variable(default=0.2, bounds=FRACTION)
    start_temperature = Variable("K", nominal=600.0, bounds=POSITIVE)
    startup_energy = Variable("s", default=720.0, bounds=POSITIVE)  # in seconds of the rated heat
    warming_time = Variable("s", default=900.0, bounds=POSITIVE)
    cooling_time = Variable("s", default=7200.0, bounds=POSITIVE)

    warmth = Variable()  # 0 when cold, 1 when ready
    admitted = Variable()
    running = Variable()
    heat_input = Variable("W", nominal=1e8)  # start-up included
    startup_heat = Variable("W", nominal=1e7)
    heat_rejected = Variable("W", nominal=1e8)  # the generator's loss included
    gross_power = Variable("W", nominal=5e7)
    pump_power = Variable("W", nominal=1e6)
    cooling_power = Variable("W", nominal=1e6)
    water_use = Variable("kg/s", nominal=30.0)

    def __init__(self, name: str, cycle: Component, **fixed: Any) -> None:
        super().__init__(name, **fixed)
        self.cycle: Any = self.declare("cycle", cycle)

    def equations(self) -> Equations:
        inlet, outlet, cycle = self.inlet, self.outlet, self.cycle
        (least_flow, _), (coldest, hottest) = self.RANGES
        load, offset = inlet.m / self.rated_flow, inlet.T - self.rated_temperature
        yield "mass", outlet.m, inlet.m
        yield "pressure", outlet.p, inlet.p - self.rated_dp * load**2
        yield "cycle's flow", cycle.flow_fraction, smooth_max(load, least_flow, 0.05)
        yield "cycle's temperature", cycle.temperature_offset, smooth_min(smooth_max(offset, coldest, 10), hottest, 5)

        # Both switches are spread over a band, centred on their settings: a sharp one would stall the solver.
        flowing = load / cycle.flow_fraction
        hot_enough = smooth_step(0.5 + (inlet.T - self.start_temperature) / 30)
        enough_heat = smooth_step(0.5 + (flowing * cycle.heat_input / self.rated_heat - self.minimum_load) / 0.12)
        drop = cycle.heat_input / (cycle.flow_fraction * self.rated_flow)
        yield "admission", self.admitted, hot_enough * enough_heat * flowing
        yield "energy", outlet.h, inlet.h - hot_enough * enough_heat * drop
        yield "heat input", self.heat_input, self.admitted * cycle.heat_input

        # Start-up takes the lesser of what it wants and what there is: this is a smooth form of that share.
        wanted = (1 - self.warmth) * (self.startup_energy / self.warming_time)
        offered = self.heat_input / self.rated_heat
        share = wanted / ca.sqrt(ca.sqrt(wanted**4 + offered**4 + 0.01**4))
        cooling = self.warmth * (1 - self.admitted) / self.cooling_time
        yield "start-up", self.startup_heat, share * self.heat_input
        yield "warmth", der(self.warmth), share * offered / self.startup_energy - cooling
        yield "running", self.running, (1 - share) * self.admitted
        for name in self.OUTPUTS[1:]:
            yield name, getattr(self, name), self.running * getattr(cycle, name)
