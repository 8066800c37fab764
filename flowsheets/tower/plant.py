"""A tower plant: like fields and receivers, their transport loops, a store and a power block."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cspmodels import EFFICIENCY, NOT_NEGATIVE, POSITIVE, Component, Equations, Flowsheet, Trajectory, Variable
from cspmodels.components import (
    Ambient,
    Dispatch,
    FieldMap,
    HeliostatField,
    PowerBlock,
    ReceiverCircuit,
    ReceiverControl,
    ReceiverMap,
    Source,
    Store,
    TransportLoop,
)
from cspmodels.correlations import smooth_min, smooth_step
from cspmodels.flowsheets import years
from cspmodels.flowsheets.rankine.cooled_cycle import WetCooledCycle
from cspmodels.flowsheets.tower.costs import TOWERS
from cspmodels.media import Medium
from cspmodels.symbolic import clip

if TYPE_CHECKING:
    from cspmodels.weather import Weather


class TowerCycle(WetCooledCycle):
    """The wet-cooled cycle, with a drum's blowdown counted in the heat that it rejects and the water that it uses."""

    def equations(self) -> Equations:
        makeup: Any = getattr(self, "makeup", None)
        extra = {"heat rejected": self.blowdown_loss, "water use": makeup.inlet.m} if makeup else {}
        for name, left, right in super().equations():
            yield name, left, right + extra.get(name, 0)


class TowerPlant(Flowsheet):
    """Abengoa's (2010) plant, sections 4.1-4.4. `optics`, `receiver` and `control` are of one tower; the rest, of all.

    A `coolant` other than the store's medium gives its heat to that through exchangers, which are taken to keep their
    design temperatures. Other keywords go to the `ReceiverMap`.
    """

    maximum_load = Variable(default=1.05, bounds=(0.5, PowerBlock.RANGES[0][1]))  # of the block's rated flow
    start_reserve = Variable(default=1.0, bounds=POSITIVE)  # hours in the store, by which a cold block is started
    availability = Variable(default=1.0, bounds=EFFICIENCY)  # outages take the same share of every hour
    tracking_power = Variable("W/m^2", default=0.0, bounds=NOT_NEGATIVE)  # of mirror, while deployed
    stow_energy = Variable("J/m^2", default=0.0, bounds=NOT_NEGATIVE)  # a day's, which is spread over it
    fixed_power = Variable("W", nominal=1e6, default=0.0, bounds=NOT_NEGATIVE)

    sunlight = Variable("W", nominal=3e9)  # DNI × the area of all the mirrors
    other_load = Variable("W", nominal=1e6)
    outage_loss = Variable("W", nominal=3e7)
    net_power = Variable("W", nominal=4e8)

    def __init__(
        self,
        name: str,
        field: HeliostatField,
        circuit: ReceiverCircuit,
        coolant: Medium,
        store: Store,
        cycle: Component,
        **receiver: Any,
    ) -> None:
        super().__init__(name)
        self.ambient = self.add(Ambient("ambient"))
        self.optics = self.add(FieldMap("optics", field, self.ambient))
        self.feed = self.add(Source("feed", medium=coolant, p=circuit.inlet.p.value))
        self.receiver = self.add(ReceiverMap("receiver", circuit, self.ambient, focus=None, duty=None, **receiver))
        self.control = self.add(ReceiverControl("control", self.receiver))
        self.transport = self.add(TransportLoop("transport"))
        self.store, self.block = self.add(store), self.add(PowerBlock("block", cycle))
        self.dispatch = self.add(Dispatch("dispatch", store, self.block, demand=None))
        self.connect(self.feed, self.receiver)
        self.connect(self.transport, self.dispatch, self.transport, medium=store.medium)
        self.dispatch.join(self)
        self.connect(self.optics.incident, self.receiver.available)
        self.free(store.ambient_temperature)
        self.connect(self.ambient.dry_bulb, store.ambient_temperature)
        self._direct = coolant.name == store.medium.name
        if not self._direct:
            self.fix({self.feed.outlet.T: circuit.inlet.T.value})

    def equations(self) -> Equations:
        receiver, transport, store, block = self.receiver, self.transport, self.store, self.block
        dispatch, mirrors = self.dispatch, TOWERS * self.optics.mirror_area
        if self._direct:
            yield "receiver's inlet", *self.feed.outlet.T.equals(transport.tower_temperature)
        yield "towers' heat", transport.heat, TOWERS * (receiver.heat + receiver.pump_power - receiver.piping_loss)
        yield "source", dispatch.source_heat, TOWERS * self.control.on_offer
        # The margin is for the pumps' work and the valves' rounded corners, so that no hot fluid is sent back.
        yield "most heat", self.control.most_heat, 0.95 * dispatch.most_flow * transport.rise / TOWERS
        # A cold block waits for its reserve, or for half of a small store. A warm one runs until the store is empty.
        reserve = smooth_min(self.start_reserve / store.hours, 0.5, 0.1)
        cleared = smooth_step(2 * (store.state_of_charge / reserve + block.warmth) - 1)
        yield "demand", dispatch.demand, self.maximum_load * (1e-4 + (1 - 1e-4) * cleared)  # a trace keeps it mixed
        for name, (low, high) in TowerCycle.AIR.items():
            yield name, getattr(block.cycle, name), clip(getattr(self.ambient, name), low, high)

        drives = mirrors * (self.tracking_power * self.optics.deployed + self.stow_energy / 86400)
        pumps = TOWERS * receiver.pump_power + transport.pump_power + store.pump_power + dispatch.pump_power
        own_use = pumps + block.pump_power + block.cooling_power + store.heater_power + self.other_load
        yield "sunlight", self.sunlight, self.ambient.dni * mirrors
        yield "other loads", self.other_load, drives + self.fixed_power
        yield "outages", self.outage_loss, (1 - self.availability) * (block.gross_power - own_use)
        yield "net power", self.net_power, block.gross_power - own_use - self.outage_loss

    def run(self, weather: Weather, *, step: float | None = 3600.0) -> Trajectory:
        """Simulate the plant through the weather, from an empty store and a cold receiver and block.

        `step` is the longest fixed step in seconds; None for adaptive ones.
        """
        times, inputs = years.driven_by(weather, self.ambient, heliostats=True)
        cold = (self.block.warmth, self.control.warmth, self.transport.lack, self.transport.cold_offset)
        initial = self.store.initial(0) | dict.fromkeys(cold, 0.0)
        return self.simulate(times, inputs, initial=initial, step=step, tolerance=years.TOLERANCE)
