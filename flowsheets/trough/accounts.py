"""The energy accounts of a trough plant's run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import Trajectory
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    from cspmodels.weather import Weather

GWH = 3.6e12  # J

#: Each column of the series, with its quantity.
POWERS = {
    "incident": "incident",
    "absorbable": "field.absorbable",
    "absorbed": "field.absorbed",
    "receiver_loss": "field.receiver_loss",
    "header_loss": "field.header_loss",
    "freeze_protection": "freeze_heater.heat",
    "heat_to_block": "block.heat_input",
    "startup_heat": "block.startup_heat",
    "heat_rejected": "block.heat_rejected",
    "gross_power": "block.gross_power",
    "cycle_pumps": "block.pump_power",
    "htf_pump": "pump.power",
    "cooling": "block.cooling_power",
    "other_load": "other_load",
    "net_power": "net_power",
}
TEMPERATURES = {"field_inlet": "field.inlet.T", "loop_outlet": "field.loop.outlet.T", "field_outlet": "field.outlet.T"}
OTHERS = {
    "htf_flow_kg_s": "field.inlet.m",
    "focus": "control.focus",
    "running": "block.running",
    "water_kg_s": "block.water_use",
}
#: And those of a plant with a store.
STORE_POWERS = {
    "store_loss": "store.heat_loss",
    "store_heaters": "store.heater_power",
    "store_pumps": "store.pump_power",
    "block_htf_pump": "dispatch.pump_power",
}
_SUNLIGHT = ("after_cosine", "after_shading", "after_angle")


class Accounts:
    """A run's series, its energy balance and its waterfall.

    Attributes:
        series: the mean of each quantity over each interval of the weather.
    """

    def __init__(self, run: Trajectory, weather: Weather, has_store: bool) -> None:
        powers = POWERS | (STORE_POWERS if has_store else {})
        others = OTHERS | ({"state_of_charge": "store.state_of_charge"} if has_store else {})
        holders = ["field.stored_energy", *(["store.stored_energy"] if has_store else [])]
        sizes = ["field.aperture", *(["store.capacity"] if has_store else [])]
        # All in one call, which reads the run in one pass.
        means = run.means(*powers.values(), *TEMPERATURES.values(), *others.values(), *_SUNLIGHT, *holders, *sizes)
        means.index = weather.data.index
        columns = {f"{name}_MW": means[path] / 1e6 for name, path in powers.items()}
        columns |= {f"{name}_degC": means[path] - ZERO_CELSIUS for name, path in TEMPERATURES.items()}
        columns |= {name: means[path] for name, path in others.items()}
        self.series = weather.data[["dni"]].rename(columns={"dni": "dni_W_m2"}).assign(**columns)
        self._has_store = has_store
        self._stored = sum(float(run[path][-1] - run[path][0]) for path in holders) / GWH
        self._energy = dict.fromkeys(STORE_POWERS, 0.0)
        self._energy |= {name: run.integral(powers.get(name, name)) / GWH for name in (*powers, *_SUNLIGHT)}

    def balance_error(self) -> float:
        """|heat in − heat and work out − change in stored energy| / heat in, around field, store and steam cycle."""
        gains = ("absorbed", "freeze_protection", "store_heaters", "htf_pump", "block_htf_pump", "cycle_pumps")
        losses = ("receiver_loss", "header_loss", "store_loss", "startup_heat", "heat_rejected", "gross_power")
        heat_in, out = (sum(self._energy[name] for name in names) for names in (gains, losses))
        return abs(heat_in - out - self._stored) / heat_in

    def waterfall(self) -> list[tuple[str, float, bool]]:
        """The way from sunlight to net electricity, in GWh: (label, amount, whether it is a subtotal)."""
        E = self._energy
        pumps, heaters = E["htf_pump"] + E["block_htf_pump"], E["freeze_protection"] + E["store_heaters"]
        return [
            ("Direct sunlight × aperture", E["incident"], True),
            ("cosine", E["after_cosine"] - E["incident"], False),
            ("row shading and stow", E["after_shading"] - E["after_cosine"], False),
            ("incidence angle and row ends", E["after_angle"] - E["after_shading"], False),
            ("mirrors, glass and coating", E["absorbable"] - E["after_angle"], False),
            ("defocusing", E["absorbed"] - E["absorbable"], False),
            ("Absorbed", E["absorbed"], True),
            ("receiver heat loss", -E["receiver_loss"], False),
            ("piping heat loss", -E["header_loss"], False),
            *([("storage heat loss", -E["store_loss"], False)] if self._has_store else []),
            ("pump work and freeze protection", pumps + heaters, False),
            ("left in the plant", -self._stored, False),
            ("Heat to the power block", E["heat_to_block"], True),
            ("start-up", -E["startup_heat"], False),
            ("rejected, less the feed pumps' work", E["cycle_pumps"] - E["heat_rejected"], False),
            ("Gross electricity", E["gross_power"], True),
            ("feed and condensate pumps", -E["cycle_pumps"], False),
            ("oil and salt pumps", -pumps - E["store_pumps"], False),
            ("cooling", -E["cooling"], False),
            ("freeze protection", -heaters, False),
            ("tracking and auxiliaries", -E["other_load"], False),
            ("Net electricity", E["net_power"], True),
        ]
