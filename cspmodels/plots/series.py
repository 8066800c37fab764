"""A run in time: one day, the whole year and its months.

Each takes a report or its `series`: a DataFrame of means over even intervals, indexed by their starts, whose columns
end in their units.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cspmodels.errors import CspError, unknown_name
from cspmodels.plots import canvas as sheets
from cspmodels.plots.canvas import canvas, label, split_unit

_HOUR = pd.Timedelta(hours=1)
_MEASURES = {"MW": "Power", "°C": "Temperature", "W/m²": "Irradiance", "kg/s": "Flow", "bar": "Pressure"}


def day(run: Any, date: Any = None, *columns: str) -> Figure:
    """One day's operation, in a panel for each unit.

    `date` is such as "06-21", or has a year too; by default it is the day on which the first column, the sunlight,
    sums highest. By default the columns are all but the lesser powers.
    """
    series, hours = _series(run, columns)
    days = series.index.normalize()
    chosen = series.iloc[:, 0].groupby(days).sum().idxmax() if date is None else _find(days.unique(), date)
    minor = {name for name in series if name.endswith("_MW")} - set(_main_powers(series, 6))
    groups = defaultdict(list)
    for name in columns or [name for name in series if name not in minor]:
        groups[split_unit(name)[1]].append(name)
    rows = series[days == chosen]
    edges = (rows.index[0] - chosen) / _HOUR + hours * np.arange(len(rows) + 1)
    heights = [max(1.4, 0.4 * len(names)) for names in groups.values()]
    figure = sheets.Figure(figsize=(9, 1 + sum(heights)), layout="constrained")
    axes = figure.subplots(len(groups), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for ax, (unit, names) in zip(axes, groups.items(), strict=True):
        for name in names:
            ax.stairs(rows[name], edges, baseline=None, linewidth=1.5, label=split_unit(name)[0])
        ax.set_ylabel(f"{_MEASURES.get(unit, '')} ({unit})".strip() if unit else "Ratio (–)")
        ax.grid(alpha=0.3)
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes[0].set_title(f"{chosen.day} {chosen:%B}")
    axes[-1].set(xlabel="Time of day (h)", xlim=(0, 24), xticks=range(0, 25, 3))
    figure.align_ylabels()
    return figure


def heat_map(run: Any, column: str | None = None, *, ax: Axes | None = None) -> Figure:
    """One column, by default the net power, for every day and time of day."""
    series, hours = _series(run, [column] if column else [])
    column = column or (_main_powers(series, 1) or list(series))[0]
    clock = series.index.tz_localize(None)
    # Intervals need not divide a day, nor start with it, so the series is read at the middle of each cell.
    midnights = pd.date_range(clock[0].normalize(), clock[-1].normalize() + pd.Timedelta(days=1))
    edges = np.linspace(0, 24, max(round(24 / hours), 1) + 1)
    middles = ((midnights[:-1] - clock[0]) / _HOUR).to_numpy() + (edges[:-1, None] + edges[1:, None]) / 2
    rows = np.floor(middles / hours).astype(int)
    cells = np.where((rows >= 0) & (rows < len(series)), series[column].to_numpy(float).take(rows, mode="clip"), np.nan)
    figure, ax = canvas(ax, 10, 4)
    mesh = ax.pcolormesh(midnights, edges, cells, cmap="inferno", rasterized=True)
    figure.colorbar(mesh, ax=ax, label=label(column), pad=0.02)
    long = len(midnights) > 90
    ax.xaxis.set_major_locator(
        dates.MonthLocator(interval=1 + len(midnights) // 400)
        if long
        else dates.DayLocator(interval=1 + len(midnights) // 10)
    )
    ax.xaxis.set_major_formatter(dates.DateFormatter("%b" if long else "%d %b"))
    ax.set(xlabel="Day", ylabel="Time of day (h)", yticks=range(0, 25, 6))
    return figure


def monthly_energy(run: Any, *columns: str, ax: Axes | None = None) -> Figure:
    """The energy of each month, from columns in MW; by default the main ones."""
    series, hours = _series(run, columns)
    names = list(columns) or _main_powers(series, 4)
    if not names or not all(name.endswith("_MW") for name in names):
        raise CspError("Monthly energy is summed from powers: columns whose names end in _MW.")
    months = series[names].groupby(series.index.tz_localize(None).to_period("M")).sum() * hours / 1e3
    figure, ax = canvas(ax, 9, 4.5)
    places, width = np.arange(len(months)), 0.8 / len(names)
    for number, name in enumerate(names):
        ax.bar(places + (number + 0.5) * width - 0.4, months[name], width, label=split_unit(name)[0])
    every = 1 + (len(months) - 1) // 12
    ax.set_xticks(places[::every], months.index.strftime("%b" if every == 1 else "%b\n%Y")[::every])
    ax.set(xlabel="Month", ylabel="Energy (GWh)")
    ax.grid(axis="y", alpha=0.3)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    return figure


def _series(run: Any, columns: Any) -> tuple[Any, float]:
    """The numbers of a series, and its interval in hours."""
    series = run if isinstance(run, pd.DataFrame) else getattr(run, "series", None)
    if not isinstance(series, pd.DataFrame) or not isinstance(series.index, pd.DatetimeIndex) or len(series) < 2:
        raise CspError("This plot takes the report of a run through weather, or a DataFrame indexed by date and time.")
    steps = np.diff((series.index - series.index[0]) / _HOUR)
    if steps[0] <= 0 or not np.allclose(steps, steps[0]):
        raise CspError("The series' times must rise in even steps.")
    series = series.select_dtypes("number").rename(columns=str)
    for name in columns:
        if name not in series:
            raise unknown_name("column", name, series.columns)
    return series, float(steps[0])


def _main_powers(series: pd.DataFrame, count: int) -> list[str]:
    """The net and gross power, and then the largest powers that differ from one another; largest first."""
    sums = series[[name for name in series if name.endswith("_MW")]].abs().sum().sort_values(ascending=False)
    chosen = [name for name in ("net_power_MW", "gross_power_MW") if name in sums]
    for name in sums.index:
        if all(abs(sums[name] - sums[other]) > 0.1 * sums[other] for other in chosen):
            chosen.append(name)
    return [name for name in sums.index if name in chosen[:count]]


def _find(days: pd.DatetimeIndex, date: Any) -> pd.Timestamp:
    text = date.strftime("%Y-%m-%d") if hasattr(date, "strftime") else str(date)
    for candidate in days:
        if text in (f"{candidate:%Y-%m-%d}", f"{candidate:%m-%d}"):
            return candidate
    raise CspError(f"The series has no day {text}. Give MM-DD, from {days[0]:%m-%d} to {days[-1]:%m-%d}.")
