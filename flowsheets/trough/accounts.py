"""The energy accounts of a trough plant's run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import Trajectory
from cspmodels.flowsheets.years import BLOCK_POWERS, STORE_POWERS, Accounts, Row

if TYPE_CHECKING:
    from cspmodels.weather import Weather

#: Each column of the series, with its quantity.
POWERS = {
    "incident": "incident",
    "absorbable": "field.absorbable",
    "absorbed": "field.absorbed",
    "receiver_loss": "field.receiver_loss",
    "header_loss": "field.header_loss",
    "freeze_protection": "freeze_heater.heat",
    **BLOCK_POWERS,
    "htf_pump": "pump.power",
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
_SUNLIGHT = ("after_cosine", "after_shading", "after_angle")


class TroughAccounts(Accounts):
    def __init__(self, run: Trajectory, weather: Weather, has_store: bool) -> None:
        self._has_store = has_store
        super().__init__(
            run,
            weather,
            POWERS | (STORE_POWERS if has_store else {}),
            TEMPERATURES,
            OTHERS | ({"state_of_charge": "store.state_of_charge"} if has_store else {}),
            holders=["field.stored_energy", *["store.stored_energy"] * has_store],
            unlisted=_SUNLIGHT,
            also=["field.aperture", *["store.capacity"] * has_store],
        )

    def balance_error(self) -> float:
        """Around field, store and steam cycle."""
        gains = ("absorbed", "freeze_protection", "store_heaters", "htf_pump", "block_htf_pump", "cycle_pumps")
        losses = ("receiver_loss", "header_loss", "store_loss", "startup_heat", "heat_rejected", "gross_power")
        return self.imbalance(gains, losses)

    def waterfall(self) -> list[Row]:
        """The way from sunlight to net electricity."""
        E = self.energy
        pumps, heaters = E("htf_pump", "block_htf_pump"), E("freeze_protection", "store_heaters")
        return [
            ("Direct sunlight × aperture", E("incident"), True),
            ("cosine", E("after_cosine") - E("incident"), False),
            ("row shading and stow", E("after_shading") - E("after_cosine"), False),
            ("incidence angle and row ends", E("after_angle") - E("after_shading"), False),
            ("mirrors, glass and coating", E("absorbable") - E("after_angle"), False),
            ("defocusing", E("absorbed") - E("absorbable"), False),
            ("Absorbed", E("absorbed"), True),
            ("receiver heat loss", -E("receiver_loss"), False),
            ("piping heat loss", -E("header_loss"), False),
            *([("storage heat loss", -E("store_loss"), False)] if self._has_store else []),
            ("pump work and freeze protection", pumps + heaters, False),
            *self.block_rows(),
            ("oil and salt pumps", -pumps - E("store_pumps"), False),
            ("cooling", -E("cooling"), False),
            ("freeze protection", -heaters, False),
            ("tracking and auxiliaries", -E("other_load"), False),
            ("Net electricity", E("net_power"), True),
        ]
