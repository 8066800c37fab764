"""The energy accounts of a direct steam tower's run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import Trajectory
from cspmodels.flowsheets.dsg_tower.plant import LOSSES, DirectSteamPlant
from cspmodels.flowsheets.years import GWH, Accounts, Row

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.weather import Weather


#: Each column of the series, with its quantity.
POWERS = {
    "sunlight": "sunlight",
    "offered": "field.incident",
    **{name: name for name in ("incident", *LOSSES, "solar_heat")},
    "gas_heat": "boiler.heat",
    "fuel": "boiler.fuel",
    "flue_loss": "boiler.flue_loss",
    **{name: name for name in ("heat_input", "heat_rejected", "gross_power", "net_power")},
}


class DirectSteamAccounts(Accounts):
    def __init__(self, run: Trajectory, weather: Weather, plant: DirectSteamPlant) -> None:
        super().__init__(run, weather, POWERS, {}, {}, also=[*plant.offered, *plant.taken, "boiler.co2"])
        self._run, self._weather, self._plant = run, weather, plant

    def tables(self) -> dict[str, pd.DataFrame]:
        """The heat and the focus, by month."""
        run, weather, plant = self._run, self._weather, self._plant
        means = run.means(*POWERS.values(), *plant.offered, *plant.taken).set_axis(weather.data.index)
        sums = means.groupby(weather.data.index.month.rename("month")).sum()
        months = (sums[["solar_heat", "boiler.heat", "net_power"]] * weather.step / GWH).set_axis(
            ["solar_heat_GWh", "gas_heat_GWh", "net_energy_GWh"], axis=1
        )
        months["gas_share"] = plant.boiler.monthly_share(run, weather, "heat_input")
        months["focus"] = (sums["incident"] / sums["field.incident"]).fillna(0)
        panels = range(1, len(plant.taken) + 1)
        focus = sums[[]].assign(**{f"panel{n}": sums[f"taken{n}"] / sums[f"offered{n}"] for n in panels}).fillna(0)
        return {"months": months, "focus": focus}

    def balance_error(self) -> float:
        """Around the receiver, the gas boiler and the cycle."""
        return self.imbalance(("incident", "fuel"), (*LOSSES, "flue_loss", "heat_rejected", "gross_power"))

    def waterfall(self) -> list[Row]:
        """The way from sunlight to net electricity."""
        E = self.energy
        return [
            ("Direct sunlight × mirror area", E("sunlight"), True),
            ("optical losses", E("offered") - E("sunlight"), False),
            ("defocusing, and light too weak to use", E("incident") - E("offered"), False),
            ("On the receiver", E("incident"), True),
            *((name.removesuffix("_loss"), -E(name), False) for name in LOSSES),
            ("gas boiler", E("gas_heat"), False),
            ("Heat to the cycle", E("heat_input"), True),
            ("rejected", -E("heat_rejected"), False),
            ("Gross electricity", E("gross_power"), True),
            ("auxiliaries", E("net_power") - E("gross_power"), False),
            ("Net electricity", E("net_power"), True),
        ]
