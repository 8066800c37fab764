"""A trough plant: one circuit of oil through pump, field and power block, with or without a store."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from cspmodels import FRACTION, NOT_NEGATIVE, Component, Equations, Expr, Flowsheet, Trajectory, Variable
from cspmodels.components import Ambient, FieldControl, FreezeProtection, PowerBlock, Pump, TroughField
from cspmodels.flowsheets import years
from cspmodels.flowsheets.rankine.cooled_cycle import WetCooledCycle
from cspmodels.media import Medium
from cspmodels.symbolic import ZERO_CELSIUS, clip

if TYPE_CHECKING:
    from cspmodels.weather import Weather


class TroughPlant(Flowsheet):
    """The field, its pump and controls, a power block around `cycle`, and the plant's own use of electricity.

    `air` names the cycle's inputs from the weather, with their ranges. `loop` holds keywords of the `TroughLoop`.
    """

    maximum_load = Variable(default=1.0, bounds=(0.5, PowerBlock.RANGES[0][1]))  # of the block's rated flow
    freeze_heater_capacity = Variable("W/m^2", default=15.0, bounds=NOT_NEGATIVE)  # of aperture; assumed
    tracking_power = Variable("W/m^2", default=0.0, bounds=NOT_NEGATIVE)  # of aperture, while deployed
    fixed_load = Variable(default=0.0, bounds=FRACTION)  # of the rated gross power, at all times
    auxiliary_load = Variable(default=0.0, bounds=FRACTION)  # of the gross power
    # How far below the set point the block takes oil.
    start_margin = Variable("delta_K", default=65.0, bounds=NOT_NEGATIVE)
    rated_power = Variable("W", nominal=5e7, bounds=NOT_NEGATIVE)

    # The sunlight on the aperture, and what is left of it after each of the losses that depend on the sun's place.
    incident = Variable("W", nominal=3e8)
    after_cosine = Variable("W", nominal=3e8)
    after_shading = Variable("W", nominal=3e8)
    after_angle = Variable("W", nominal=3e8)
    other_load = Variable("W", nominal=1e6)
    net_power = Variable("W", nominal=5e7)

    def __init__(
        self,
        name: str,
        htf: Medium,
        cycle: Component,
        *,
        segments: int,
        air: Mapping[str, tuple[float, float]] = WetCooledCycle.AIR,
        loop: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(name)
        self._air = air
        self.ambient = self.add(Ambient("ambient"))
        self.pump = self.add(Pump("pump", load=None))
        self.field = self.add(TroughField("field", self.ambient, segments=segments, loop=loop))
        self.block = self.add(PowerBlock("block", cycle))
        self.control = self.add(FieldControl("control", self.field))
        self.freeze_heater = self.add(FreezeProtection("freeze_heater"))
        self.connect(self.pump, self.field, self._add_user(htf), self.pump, medium=htf)
        self.connect(self.freeze_heater.surface, self.field.cold_header.surface)
        self.connect(self.control.focus, self.field.loop.focus)
        self.free(self.field.loop.focus)
        self.fix({self.pump.inlet.p: htf.nominal[0]})  # the expansion vessel's

    def _add_user(self, htf: Medium) -> Component:
        """What the field's hot fluid goes to."""
        return self.block

    def _flow_rules(self, on_offer: Expr) -> Equations:
        """How much the field may deliver, given the heat that it could."""
        yield "pump's size", self.pump.rated_flow, self.maximum_load * self.block.rated_flow
        yield "most flow", self.control.most_flow, self.pump.rated_flow * self.block.flow_wanted
        yield "supply", self.block.supply, on_offer

    def _own_use(self) -> Expr:
        block = self.block
        return block.pump_power + block.cooling_power + self.pump.power + self.freeze_heater.heat + self.other_load

    def _initial(self) -> dict[Any, Any]:
        return {self.block.warmth: 0.0}

    def _steps(self, step: float, dni: np.ndarray, interval: float) -> Any:
        # The hour after sundown still belongs to the day, for the field then cools fastest.
        lit = np.convolve(dni > 0, np.ones(1 + round(3600 / interval)))[: len(dni)] > 0
        return np.where(lit, step, 2 * step)

    def equations(self) -> Equations:
        field, optics, block, ambient = self.field, self.field.loop.optics, self.block, self.ambient
        yield from self._flow_rules(field.absorbable - field.receiver_loss - field.header_loss)
        yield "start", block.start_temperature, self.control.outlet_temperature - self.start_margin
        yield "pump's command", self.pump.load, self.control.flow / self.pump.rated_flow
        yield "heater's size", self.freeze_heater.capacity, self.freeze_heater_capacity * field.aperture
        for name, (low, high) in self._air.items():
            yield name, getattr(block.cycle, name), clip(getattr(ambient, name), low, high)

        yield "incident", self.incident, ambient.dni * field.aperture
        yield "cosine", self.after_cosine, self.incident * optics.cos_incidence
        yield "shading", self.after_shading, self.after_cosine * optics.shading_factor * optics.deployed
        yield "angle", self.after_angle, self.after_shading * optics.modifier * optics.end_factor
        tracking = self.tracking_power * field.aperture * optics.deployed
        auxiliaries = self.fixed_load * self.rated_power + self.auxiliary_load * block.gross_power
        yield "other loads", self.other_load, tracking + auxiliaries
        yield "net power", self.net_power, block.gross_power - self._own_use()

    def run(self, weather: Weather, *, step: float | None = 1800.0, start_temperature: Any = None) -> Trajectory:
        """Simulate the plant through the weather, from a cold power block and a field at `start_temperature`.

        That is by default 200 °C, or what the freeze protection holds if that is more.
        `step` is the longest fixed step in seconds, doubled by night if there is no store; None for adaptive ones.
        """
        field, (times, inputs) = self.field, years.driven_by(weather, self.ambient)
        if start_temperature is None:
            start_temperature = max(ZERO_CELSIUS + 200, self.freeze_heater.temperature.value or 0)
        outlets = [field.cold_header.outlet, *(segment.outlet for segment in field.loop.segments), field.outlet]
        initial = self._initial() | {outlet.T: start_temperature for outlet in outlets}
        if step is None:
            return self.simulate(times, inputs, initial=initial, tolerance=years.TOLERANCE)
        return self.simulate(
            times, inputs, initial=initial, step=self._steps(step, inputs[self.ambient.dni], weather.step)
        )
