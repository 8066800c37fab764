"""The direct steam tower in time: field, receiver, gas boiler and cycle, with no storage."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from cspmodels import FRACTION, POSITIVE, Equations, Flowsheet, Map, Trajectory, Variable
from cspmodels.components import Ambient, FieldMap, HeliostatField
from cspmodels.components.plant.backup_boiler import GasBurner
from cspmodels.correlations import smooth_max, smooth_min, smooth_step
from cspmodels.flowsheets import years
from cspmodels.flowsheets.dsg_tower.cycle import DirectSteamCycle
from cspmodels.symbolic import clip

if TYPE_CHECKING:
    from cspmodels.weather import Weather

LEAST_LOAD = 0.3
#: The weather over which the receiver is mapped. Beyond it, its losses are those at the edge.
AIR = {"wind_speed": (0.0, 14.0), "dry_bulb": (253.15, 323.15)}
LOSSES = ("reflection_loss", "emission_loss", "convection_loss")


class DirectSteamPlant(Flowsheet):
    """The plant of UC3M (2013, sections 4.8-4.9), from maps of an off-design `steam` circuit and of a `field`.

    Heliostats leave any panel that would get over `flux_margin` times its design power, and then the whole field is
    defocused to what the cycle can take. Below LEAST_LOAD the receiver is off. While the sun is up, a gas boiler
    beside the receiver makes the same steam, and brings the cycle up to `backup_load`. Every hour is steady: starting
    costs nothing.

    Attributes:
        offered, taken: the power that the field could put on each panel, and that which it does.
    """

    flux_margin = Variable(default=1.25, bounds=(1.0, 10.0))  # assumed
    backup_load = Variable(default=1.0, bounds=FRACTION)
    auxiliary_load = Variable(default=0.06, bounds=FRACTION)  # of the gross power; section 6.1.3
    rated_heat = Variable("W", nominal=1.5e8, bounds=POSITIVE)

    sunlight = Variable("W", nominal=5e8)  # on the mirrors' area
    wanted = Variable()  # the receiver's load, if it had no limits
    running = Variable()
    incident = Variable("W", nominal=2e8)
    reflection_loss = Variable("W", nominal=1e7)
    emission_loss = Variable("W", nominal=1e7)
    convection_loss = Variable("W", nominal=1e7)
    solar_heat = Variable("W", nominal=1e8)
    heat_input = Variable("W", nominal=1e8)
    heat_rejected = Variable("W", nominal=1e8)
    gross_power = Variable("W", nominal=5e7)
    net_power = Variable("W", nominal=5e7)

    def __init__(self, name: str, steam: DirectSteamCycle, field: HeliostatField) -> None:
        super().__init__(name)
        loads = {"load": (LEAST_LOAD, 1.0)}
        air = {f"ambient.{key}": span for key, span in AIR.items()}
        of_receiver = [f"receiver.{key}" for key in ("incident", *LOSSES)]
        self.ambient = self.add(Ambient("ambient"))
        self.field = self.add(FieldMap("field", field, self.ambient, shares=True))
        self.receiver: Any = self.add(Map("receiver", steam, loads | air, of_receiver, (3, 5, 1)))
        self.cycle: Any = self.add(Map("cycle", steam, loads, ["gross_power", "heat_rejected"], 4))
        self.boiler = self.add(GasBurner("boiler"))
        self.design_powers, self.offered, self.taken = (
            self.declare_many(stem, len(field.shares), lambda: Variable("W", nominal=1.5e7))
            for stem in ("design_power", "offered", "taken")
        )

    def refit(self) -> None:
        """Fit the maps again, after the steam circuit or the field has changed."""
        for part in (self.field, self.receiver, self.cycle):
            part.refit()

    def equations(self) -> Equations:
        ambient, field, receiver, rated = self.ambient, self.field, self.receiver, self.rated_heat
        yield "sunlight", self.sunlight, ambient.dni * field.mirror_area
        bearable = []
        for offered, share, design in zip(self.offered, field.shares, self.design_powers, strict=True):
            yield offered.name, offered, share * field.incident
            bearable.append(smooth_min(offered, self.flux_margin * design, 0.1 * design))
        usable = sum(bearable)
        for taken, power in zip(self.taken, bearable, strict=True):
            yield taken.name, taken, power * self.incident / (usable + 1e-3)  # the trace is for the night

        # Within its limits the load settles where the receiver needs just the light that is usable.
        for key, span in AIR.items():
            yield key, getattr(receiver, f"ambient_{key}"), clip(getattr(ambient, key), *span)
        yield "wanted", self.wanted, receiver.load + (usable - receiver.receiver_incident) / sum(self.design_powers)
        yield "load", receiver.load, smooth_min(smooth_max(self.wanted, LEAST_LOAD, 0.02), 1, 0.02)
        yield "running", self.running, smooth_step((self.wanted - LEAST_LOAD) / 0.05)
        for key in ("incident", *LOSSES):
            yield key, getattr(self, key), self.running * getattr(receiver, f"receiver_{key}")
        yield "solar heat", self.solar_heat, self.running * receiver.load * rated

        # The weather puts the sun midway through the lit part of an hour, so its height tells how long that part is.
        daylight = smooth_step((math.pi / 2 - ambient.zenith) / 0.1)
        yield "boiler's size", self.boiler.capacity, 1.01 * rated  # so that full load is clear of its rounded corner
        yield "backup", self.boiler.demand, daylight * self.backup_load * rated - self.solar_heat
        yield "heat input", self.heat_input, self.solar_heat + self.boiler.heat

        # On less heat than its least load needs, the cycle runs at that load for a share of the time.
        yield "cycle's load", self.cycle.load, smooth_max(self.heat_input / rated, LEAST_LOAD, 0.02)
        for key in ("gross_power", "heat_rejected"):
            yield key, getattr(self, key), self.heat_input / (self.cycle.load * rated) * getattr(self.cycle, key)
        yield "net power", self.net_power, (1 - self.auxiliary_load) * self.gross_power

    def run(self, weather: Weather) -> Trajectory:
        """Take the plant through the weather. South of the equator, the field is turned about."""
        return self.simulate(*years.driven_by(weather, self.ambient, heliostats=True), step=weather.step)
