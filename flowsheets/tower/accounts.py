"""The energy accounts of a tower plant's run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import Trajectory
from cspmodels.flowsheets.tower.costs import TOWERS
from cspmodels.flowsheets.years import BLOCK_POWERS, STORE_POWERS, Accounts, Row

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
    **BLOCK_POWERS,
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


class TowerAccounts(Accounts):
    """For all the towers together."""

    def __init__(self, run: Trajectory, weather: Weather) -> None:
        copies = dict.fromkeys(EACH_TOWER, TOWERS)
        super().__init__(run, weather, POWERS, TEMPERATURES, OTHERS, holders=_HOLDERS, copies=copies)
        self._energy["absorbed"] = self.energy("on_receiver") - self.energy("reflection_loss")
        self.series["absorbed_MW"] = self.series["on_receiver_MW"] - self.series["reflection_loss_MW"]

    def balance_error(self) -> float:
        """Around receivers, loops, store and steam cycle."""
        gains = ("absorbed", "store_heaters", "htf_pump", "block_htf_pump", "cycle_pumps")
        losses = ("receiver_loss", "tower_piping_loss", "transport_loss", "store_loss", "startup_heat")
        return self.imbalance(gains, (*losses, "heat_rejected", "gross_power"))

    def waterfall(self) -> list[Row]:
        """The way from sunlight to net electricity."""
        E = self.energy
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
            *self.block_rows(),
            ("receiver pumps", -E("htf_pump"), False),
            ("transport and storage pumps", -E("transport_pump", "store_pumps", "block_htf_pump"), False),
            ("cooling", -E("cooling"), False),
            ("freeze protection", -E("store_heaters"), False),
            ("tracking and auxiliaries", -E("other_load"), False),
            ("outages", -E("outages"), False),
            ("Net electricity", E("net_power"), True),
        ]
