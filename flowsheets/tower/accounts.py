"""The energy accounts of a tower plant's run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import Trajectory
from cspmodels.flowsheets.tower.costs import TOWERS
from cspmodels.flowsheets.trough.accounts import GWH, STORE_POWERS
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    from cspmodels.weather import Weather

#: Columns of the series whose quantities are those of one tower.
EACH_TOWER = {
    "redirected": "optics.incident",
    "receiver_startup": "control.startup_light",
    "on_receiver": "receiver.incident",
    "reflection_loss": "receiver.reflection_loss",
    "receiver_loss": "receiver.thermal_loss",
    "tower_piping_loss": "receiver.piping_loss",
    "htf_pump": "receiver.pump_power",
}
POWERS = {
    "incident": "sunlight",
    **EACH_TOWER,
    "transport_loss": "transport.heat_loss",
    "transport_pump": "transport.pump_power",
    **STORE_POWERS,
    "heat_to_block": "block.heat_input",
    "startup_heat": "block.startup_heat",
    "heat_rejected": "block.heat_rejected",
    "gross_power": "block.gross_power",
    "cycle_pumps": "block.pump_power",
    "cooling": "block.cooling_power",
    "other_load": "other_load",
    "outages": "outage_loss",
    "net_power": "net_power",
}
TEMPERATURES = {"receiver_inlet": "receiver.inlet.T", "block_inlet": "block.inlet.T"}
OTHERS = {
    "field_efficiency": "optics.efficiency",
    "htf_flow_kg_s": "transport.outlet.m",
    "focus": "receiver.focus",
    "state_of_charge": "store.state_of_charge",
    "running": "block.running",
    "water_kg_s": "block.water_use",
}
_HOLDERS = ("store.stored_energy", "transport.stored_energy")


class Accounts:
    """A run's series, its energy balance and its waterfall, for all the towers together.

    Attributes:
        series: the mean of each quantity over each interval of the weather.
    """

    def __init__(self, run: Trajectory, weather: Weather) -> None:
        # All in one call, which reads the run in one pass.
        means = run.means(*POWERS.values(), *TEMPERATURES.values(), *OTHERS.values(), *_HOLDERS)
        means.index = weather.data.index
        MW = {name: means[path] * ((TOWERS if name in EACH_TOWER else 1) / 1e6) for name, path in POWERS.items()}
        MW["absorbed"] = MW["on_receiver"] - MW["reflection_loss"]
        columns = {"dni_W_m2": weather.data["dni"]} | {f"{name}_MW": power for name, power in MW.items()}
        columns |= {f"{name}_degC": means[path] - ZERO_CELSIUS for name, path in TEMPERATURES.items()}
        self.series = means[[]].assign(**columns, **{name: means[path] for name, path in OTHERS.items()})
        self._energy = {name: float(power.sum()) * 1e6 * weather.step / GWH for name, power in MW.items()}
        self._stored = sum(float(run[path][-1] - run[path][0]) for path in _HOLDERS) / GWH

    def _sum(self, *names: str) -> float:
        return sum(self._energy[name] for name in names)

    def balance_error(self) -> float:
        """|heat in − heat and work out − change in stored energy|, around receivers, loops, store and steam cycle.

        It is over the heat in or, in weather so dull that the losses are greater, over those.
        """
        heat_in = self._sum("absorbed", "store_heaters", "htf_pump", "block_htf_pump", "cycle_pumps")
        out = self._sum("receiver_loss", "tower_piping_loss", "transport_loss", "store_loss")
        out += self._sum("startup_heat", "heat_rejected", "gross_power")
        return abs(heat_in - out - self._stored) / max(heat_in, out)

    def waterfall(self) -> list[tuple[str, float, bool]]:
        """The way from sunlight to net electricity, in GWh: (label, amount, whether it is a subtotal)."""
        E = self._sum
        return [
            ("Direct sunlight × mirror area", E("incident"), True),
            ("optics and stow", E("redirected") - E("incident"), False),
            ("Redirected to the receivers", E("redirected"), True),
            ("receiver start-up", -E("receiver_startup"), False),
            ("defocusing, and too little light", E("on_receiver", "receiver_startup") - E("redirected"), False),
            ("reflection", -E("reflection_loss"), False),
            ("Absorbed", E("absorbed"), True),
            ("receiver heat loss", -E("receiver_loss"), False),
            ("piping heat loss", -E("tower_piping_loss", "transport_loss"), False),
            ("storage heat loss", -E("store_loss"), False),
            ("pump work and freeze protection", E("htf_pump", "block_htf_pump", "store_heaters"), False),
            ("left in the plant", -self._stored, False),
            ("Heat to the power block", E("heat_to_block"), True),
            ("start-up", -E("startup_heat"), False),
            ("rejected, less the feed pumps' work", E("cycle_pumps") - E("heat_rejected"), False),
            ("Gross electricity", E("gross_power"), True),
            ("feed and condensate pumps", -E("cycle_pumps"), False),
            ("receiver pumps", -E("htf_pump"), False),
            ("transport and storage pumps", -E("transport_pump", "store_pumps", "block_htf_pump"), False),
            ("cooling", -E("cooling"), False),
            ("freeze protection", -E("store_heaters"), False),
            ("tracking and auxiliaries", -E("other_load"), False),
            ("outages", -E("outages"), False),
            ("Net electricity", E("net_power"), True),
        ]
