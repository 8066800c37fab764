from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import (
    EFFICIENCY,
    NOT_NEGATIVE,
    POSITIVE,
    Component,
    CspError,
    Equations,
    Inlet,
    Outlet,
    Signal,
    Trajectory,
    Variable,
)
from cspmodels.core.component import Key
from cspmodels.correlations import smooth_abs, smooth_min, smooth_step
from cspmodels.correlations.friction import NO_FLOW

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.weather import Weather


class GasBurner(Component):
    """Burns gas to meet a `demand` for heat, up to its `capacity` (UC3M 2013, section 4.8).

    It burns nothing when the demand is zero or negative. The corners at either end are rounded over 1 % of the
    capacity. `efficiency` and `emission_factor` are on the lower heating value, and hold at any load.
    """

    demand = Signal("W", nominal=1e7)
    capacity = Variable("W", nominal=1e8, bounds=POSITIVE)
    efficiency = Variable(default=0.9, bounds=EFFICIENCY)  # assumed
    emission_factor = Variable("kg/J", default=56.1e-9, bounds=NOT_NEGATIVE)  # CO2 of natural gas (IPCC 2006)
    heat = Variable("W", nominal=1e7)
    fuel = Variable("W", nominal=1e7)
    flue_loss = Variable("W", nominal=1e6)
    co2 = Variable("kg/s")

    def equations(self) -> Equations:
        load = self.demand / self.capacity
        yield "firing", self.heat, self.capacity * smooth_min(load * smooth_step(load / 0.01), 1, 0.01)
        yield "fuel", self.fuel, self.heat / self.efficiency
        yield "flue", self.flue_loss, (1 - self.efficiency) * self.fuel
        yield "emission", self.co2, self.emission_factor * self.fuel

    def monthly_share(self, run: Trajectory, weather: Weather, total: Key) -> pd.Series:
        """Its share of the heat `total` in each month (eq. 4.120), for a run through the intervals of the weather."""
        means = run.means(self.heat, total)
        if len(means) != len(weather.data):
            raise CspError(f"The run has {len(means)} intervals and the weather {len(weather.data)}: they must match.")
        sums = means.groupby(weather.data.index.month.rename("month")).sum()
        return (sums.iloc[:, 0] / sums.iloc[:, 1]).fillna(0).rename("gas_share")


class BackupBoiler(GasBurner):
    """A `GasBurner` that brings a stream of any fluid up to `temperature`, and lets a hotter one pass."""

    inlet = Inlet()
    outlet = Outlet()
    temperature = Variable("K", nominal=650.0, bounds=POSITIVE)
    dp = Variable("Pa", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)

    def equations(self) -> Equations:
        inlet, outlet = self.inlet, self.outlet
        yield from super().equations()
        yield "mass", outlet.m, inlet.m
        yield "pressure", outlet.p, inlet.p - self.dp
        yield "demand", self.demand, inlet.m * (inlet.medium.h_pT(outlet.p, self.temperature) - inlet.h)
        # The trace keeps the outlet's state defined when the flow stops.
        yield "energy", outlet.h, inlet.h + self.heat / smooth_abs(inlet.m, NO_FLOW)
