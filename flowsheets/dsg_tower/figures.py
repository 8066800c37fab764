"""The tables of a direct steam tower's steady points, and its figures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from cspmodels import Solution
from cspmodels.components import SteamReceiver
from cspmodels.flowsheets.dsg_tower.cycle import DirectSteamCycle
from cspmodels.flowsheets.dsg_tower.plant import LOSSES
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.plots.canvas import Figure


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
            "wall_limit_degC": panel.steel.hottest - ZERO_CELSIUS,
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
            "boiling_begins_panels": begins,
            "boiling_ends_panels": ends,
            "peak_wall_degC": point[receiver.peak_temperature] - ZERO_CELSIUS,
            "balance_error": abs(1 - out / point[receiver.incident]),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("load")


def draw_panels(table: pd.DataFrame) -> Figure:
    from cspmodels.plots.canvas import Figure

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(table["outlet_degC"], "o", label="water or steam, at the outlet")
    axes.plot(table["peak_wall_degC"], "^", label="wall, at its hottest")
    axes.plot(table["wall_limit_degC"], "k_", markersize=25, label="the steel's limit")
    axes.set(xlabel="Panel, in the order of the flow", ylabel="Temperature at the design point (°C)")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def draw_months(table: pd.DataFrame) -> Figure:
    from cspmodels.plots.canvas import Figure

    figure = Figure(figsize=(8, 5), layout="constrained")
    heat, focus = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    heat.bar(table.index, table["solar_heat_GWh"], color="tab:orange", label="receiver")
    heat.bar(table.index, table["gas_heat_GWh"], bottom=table["solar_heat_GWh"], color="tab:gray", label="gas boiler")
    heat.set(ylabel="Heat to the cycle (GWh)")
    focus.plot(100 * table["focus"], "o-")
    focus.set(xlabel="Month", xticks=table.index, ylabel="Field in focus (%)", ylim=(0, 100))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
