"""The tables and figures of a direct steam tower's run."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from cspmodels import Solution, Trajectory
from cspmodels.components.direct_steam import SteamReceiver
from cspmodels.flowsheets.dsg_tower.cycle import DirectSteamCycle
from cspmodels.flowsheets.dsg_tower.plant import LOSSES, DirectSteamPlant
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cspmodels.weather import Weather

GWH = 3.6e12  # J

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


def in_time(plant: DirectSteamPlant, run: Trajectory, weather: Weather) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The series, and the tables by month. Call it first: it reads the run in one pass."""
    means = run.means(*POWERS.values(), *plant.offered, *plant.taken, "boiler.co2").set_axis(weather.data.index)
    powers = means[list(POWERS.values())].set_axis(list(POWERS), axis=1)
    series = weather.data[["dni"]].add_suffix("_W_m2").join((powers / 1e6).add_suffix("_MW"))
    month = weather.data.index.month.rename("month")
    sums = means.groupby(month).sum()
    months = (sums[["solar_heat", "boiler.heat", "net_power"]] * weather.step / GWH).set_axis(
        ["solar_heat_GWh", "gas_heat_GWh", "net_energy_GWh"], axis=1
    )
    months["gas_share"] = plant.boiler.monthly_share(run, weather, "heat_input")
    months["focus"] = (sums["incident"] / sums["field.incident"]).fillna(0)
    panels = range(1, len(plant.taken) + 1)
    focus = sums[[]].assign(**{f"panel{n}": sums[f"taken{n}"] / sums[f"offered{n}"] for n in panels}).fillna(0)
    return series, {"months": months, "focus": focus}


def balance_error(run: Trajectory) -> float:
    """|heat in − heat and work out| / heat in, around the receiver, the gas boiler and the cycle."""
    gains, losses = ("incident", "fuel"), (*LOSSES, "flue_loss", "heat_rejected", "gross_power")
    heat_in, out = (sum(run.integral(POWERS[name]) for name in names) for names in (gains, losses))
    return abs(heat_in - out) / max(heat_in, 1.0)


def waterfall(run: Trajectory) -> list[tuple[str, float, bool]]:
    """The way from sunlight to net electricity, in GWh: (label, amount, whether it is a subtotal)."""
    E = {name: run.integral(path) / GWH for name, path in POWERS.items()}
    return [
        ("Direct sunlight × mirror area", E["sunlight"], True),
        ("optical losses", E["offered"] - E["sunlight"], False),
        ("defocusing, and light too weak to use", E["incident"] - E["offered"], False),
        ("On the receiver", E["incident"], True),
        *((name.removesuffix("_loss"), -E[name], False) for name in LOSSES),
        ("gas boiler", E["gas_heat"], False),
        ("Heat to the cycle", E["heat_input"], True),
        ("rejected", -E["heat_rejected"], False),
        ("Gross electricity", E["gross_power"], True),
        ("auxiliaries", E["net_power"] - E["gross_power"], False),
        ("Net electricity", E["net_power"], True),
    ]


def panels(receiver: SteamReceiver, point: Solution) -> pd.DataFrame:
    """Each panel with its twin, in the order of the flow (as the thesis's tables 3 to 16)."""
    import pandas as pd

    rows = {
        name: {
            "steel": panel.steel.name,
            "heat_MW": point[panel.heat] / 1e6,
            "outlet_quality": point[panel.outlet.x],
            "outlet_degC": point[panel.outlet.T] - ZERO_CELSIUS,
            "peak_wall_degC": point[panel.peak_temperature] - ZERO_CELSIUS,
            "wall_limit_degC": panel.steel.limit - ZERO_CELSIUS,
            "pressure_loss_bar": point[panel.dp] / 1e5,
        }
        for name, panel in receiver.panels.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("panel")


def part_load(steam: DirectSteamCycle, points: Mapping[float, Solution]) -> pd.DataFrame:
    """The circuit at several loads. Boiling begins and ends after so many panels of the main circuit."""
    import pandas as pd

    receiver, rows = steam.receiver, {}
    segments = [segment for name in receiver.routing.main for segment in receiver.panels[str(name)].segments]
    for load, point in points.items():
        x = np.maximum.accumulate([point[receiver.inlet.x], *(point[segment.outlet.x] for segment in segments)])
        begins, ends = np.interp([0, 1], x, np.linspace(0, len(receiver.routing.main), len(x)))
        out = point["gross_power"] + point["heat_rejected"] + sum(point[f"receiver.{name}"] for name in LOSSES)
        rows[load] = {
            "gross_power_MW": point["gross_power"] / 1e6,
            "receiver_efficiency": point[receiver.heat] / point[receiver.incident],
            "boiling_begins": begins,
            "boiling_ends": ends,
            "peak_wall_degC": point[receiver.peak_temperature] - ZERO_CELSIUS,
            "balance_error": abs(1 - out / point[receiver.incident]),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("load")


def draw_panels(table: pd.DataFrame) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(table["outlet_degC"], "o", label="water or steam, at the outlet")
    axes.plot(table["peak_wall_degC"], "^", label="wall, at its hottest")
    axes.plot(table["wall_limit_degC"], "k_", markersize=25, label="the steel's limit")
    axes.set(xlabel="Panel, in the order of the flow", ylabel="Temperature at the design point, °C")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def draw_months(table: pd.DataFrame) -> Figure:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 5), layout="constrained")
    heat, focus = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    heat.bar(table.index, table["solar_heat_GWh"], color="tab:orange", label="receiver")
    heat.bar(table.index, table["gas_heat_GWh"], bottom=table["solar_heat_GWh"], color="tab:gray", label="gas boiler")
    heat.set(ylabel="Heat to the cycle, GWh")
    focus.plot(100 * table["focus"], "o-")
    focus.set(xlabel="Month", xticks=table.index, ylabel="Field in focus, %", ylim=(0, 100))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
