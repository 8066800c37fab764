"""What the plants that run through weather share: their inputs, their energy accounts and their warnings."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from cspmodels import Link, SolveError, Trajectory
from cspmodels.components import Ambient
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    from cspmodels.weather import Weather

YEAR = 8760  # hours
KWH, GWH = 3.6e6, 3.6e12  # J
#: The adaptive integrator's, when it stands in for a year's fixed steps.
TOLERANCE = 1e-4
#: Columns of the series, with their quantities, for any plant with a `PowerBlock`; and for any with a store.
BLOCK_POWERS = {
    "heat_to_block": "block.heat_input",
    "startup_heat": "block.startup_heat",
    "heat_rejected": "block.heat_rejected",
    "gross_power": "block.gross_power",
    "cycle_pumps": "block.pump_power",
    "cooling": "block.cooling_power",
}
STORE_POWERS = {
    "store_loss": "store.heat_loss",
    "store_heaters": "store.heater_power",
    "store_pumps": "store.pump_power",
    "block_htf_pump": "dispatch.pump_power",
}

#: A row of a waterfall: its label, its amount in GWh, and whether it is a subtotal.
Row = tuple[str, float, bool]
A = TypeVar("A", bound="Accounts")


def driven_by(weather: Weather, ambient: Ambient, *, heliostats: bool = False) -> tuple[np.ndarray, dict[Any, Any]]:
    """The times and inputs of a run through the weather.

    South of the equator a field of `heliostats` is turned about, so that its deep side is still the polar one.
    """
    inputs = {getattr(ambient, name): weather.data[name].to_numpy() for name in Ambient.INPUTS}
    if heliostats and weather.site.latitude < 0:
        inputs[ambient.azimuth] = (inputs[ambient.azimuth] + math.pi) % math.tau
    return weather.step * np.arange(len(weather.data) + 1.0), inputs


def through(
    weather: Weather, run: Callable[[], Trajectory], accounts: Callable[[Trajectory], A]
) -> tuple[Trajectory, A]:
    """The run and its accounts.

    If it fails, the error gains the weather's own date, and its `partial` is the series until then.
    """
    try:
        year = run()
    except SolveError as error:
        if not isinstance(error.partial, Trajectory):
            raise
        done = len(error.partial.times) - 1
        when = weather.data.index[min(done, len(weather.data) - 1)]
        dated = type(error)(f"{error}\nThat is in the weather's interval from {when:%Y-%m-%d %H:%M}.")
        dated.partial = accounts(error.partial).series if done else None
        raise dated from None
    return year, accounts(year)


def years_in(hours: float) -> float:
    """How many years some weather stands for. A leap year is one."""
    return 1 if hours in (YEAR, YEAR + 24) else hours / YEAR


def warnings_of(run: Trajectory, weather: Weather) -> list[str]:
    """The run's own warnings, and those of how it was made."""
    warnings = list(run.warnings)
    if run.halved_steps:
        warnings.append(f"{run.halved_steps} of the fixed steps failed, and were taken in shorter parts.")
    if weather.hours < YEAR:
        warnings.append(f"The weather covers {weather.hours:g} hours; the costs take the year to be like them.")
    return warnings


def withdraw_lcoe(results: dict[str, Link | float]) -> list[str]:
    """If a plant gives no net energy, take its costs of energy out of the results, and return the warning."""
    if float(results["net_energy_GWh"]) > 0:
        return []
    for name in [name for name in results if name.startswith("lcoe")]:
        del results[name]
    return ["The plant uses more electricity than it makes, so its energy has no cost to give."]


class Accounts:
    """A run's series and energies. `powers`, `temperatures` and `others` name columns, each with its quantity.

    Args:
        holders: the quantities whose sum is the energy that the plant holds.
        unlisted: further powers, by path, which have an energy but no column.
        copies: for the column of a part that stands for several, how many.
        also: quantities that will be asked of the run later. All are read in one pass.

    Attributes:
        series: the mean of each quantity over each interval of the weather that was run.
        stored: the rise in the energy that the plant holds, GWh.
    """

    def __init__(
        self,
        run: Trajectory,
        weather: Weather,
        powers: Mapping[str, str],
        temperatures: Mapping[str, str],
        others: Mapping[str, str],
        *,
        holders: Iterable[str] = (),
        unlisted: Iterable[str] = (),
        copies: Mapping[str, int] | None = None,
        also: Iterable[Any] = (),
    ) -> None:
        holders, counted = list(holders), {**powers, **{path: path for path in unlisted}}
        means = run.means(*counted.values(), *temperatures.values(), *others.values(), *holders, *also)
        dni = weather.data[["dni"]].iloc[: len(means)].add_suffix("_W_m2")
        watts = {name: means[path].to_numpy() * (copies or {}).get(name, 1) for name, path in counted.items()}
        columns = {f"{name}_MW": watts[name] / 1e6 for name in powers}
        columns |= {f"{name}_degC": means[path].to_numpy() - ZERO_CELSIUS for name, path in temperatures.items()}
        self.series = dni.assign(**columns, **{name: means[path].to_numpy() for name, path in others.items()})
        self.stored = sum(float(run[path][-1] - run[path][0]) for path in holders) / GWH
        self._energy = dict.fromkeys(STORE_POWERS, 0.0)
        self._energy |= {name: float(power.sum()) * weather.step / GWH for name, power in watts.items()}

    def energy(self, *names: str) -> float:
        """The sum of some powers over the run, GWh."""
        return sum(self._energy[name] for name in names)

    def imbalance(self, gains: Iterable[str], losses: Iterable[str]) -> float:
        """|gains − losses − rise in stored energy|, over the gains, or over the losses if those are more."""
        gained, lost = self.energy(*gains), self.energy(*losses)
        return abs(gained - lost - self.stored) / max(gained, lost, 1e-12)

    def block_rows(self) -> list[Row]:
        """The waterfall from what stays in the plant, through a `PowerBlock`, to its own pumps."""
        E = self.energy
        return [
            ("left in the plant", -self.stored, False),
            ("Heat to the power block", E("heat_to_block"), True),
            ("start-up", -E("startup_heat"), False),
            ("rejected, less the feed pumps' work", E("cycle_pumps") - E("heat_rejected"), False),
            ("Gross electricity", E("gross_power"), True),
            ("feed and condensate pumps", -E("cycle_pumps"), False),
        ]
