"""`dsg-tower`: the plant sized, run through its weather and priced."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING

from cspmodels import CspError, Expr, Link, Solution, Trajectory
from cspmodels.core.links import Formula, combine
from cspmodels.economics import internal_rate_of_return, net_present_value, scaled_cost
from cspmodels.flowsheets import years
from cspmodels.flowsheets.dsg_tower import figures
from cspmodels.flowsheets.dsg_tower.accounts import DirectSteamAccounts
from cspmodels.flowsheets.dsg_tower.cycle import DirectSteamCycle
from cspmodels.flowsheets.dsg_tower.designs import DESIGNS, routing
from cspmodels.flowsheets.dsg_tower.field import SectorSizing
from cspmodels.flowsheets.dsg_tower.investment import INFLATION_CASES, project_flows
from cspmodels.flowsheets.dsg_tower.parameters import FIELD, MONEY, OPTIONS, PLANT, PRESETS, STEAM
from cspmodels.flowsheets.dsg_tower.plant import LEAST_LOAD, DirectSteamPlant
from cspmodels.flowsheets.parameters import Given
from cspmodels.flowsheets.ready import Outcome, Ready
from cspmodels.flowsheets.sizing import Sizer
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.weather import Weather

REPIPED = (
    "The reheater's panels behind the outer row are side by side. In series, as the thesis has them, they cannot pass "
    "the steam from its 6.7 bar; reheat_routing=series shows the pressure that they need."
)


class DsgTower(Ready):
    summary = (
        "A 50 MWe tower that raises its steam in the receiver, with a gas backup: sized, run for a year and priced"
    )
    parameters = STEAM | FIELD | PLANT | MONEY | OPTIONS
    presets = PRESETS
    results = (
        *("cycle_efficiency", "heat_input_MW", "steam_flow_kg_s", "exhaust_quality", "feed_pressure_bar"),
        *("receiver_efficiency", "incident_MW", "peak_wall_degC", "heliostats", "land_ha"),
        *("hours", "dni_kWh_m2", "gas_share", "gross_energy_GWh", "net_energy_GWh", "co2_displaced_t", "co2_saved_t"),
        *("capital_cost_eur", "npv_eur", "irr", "balance_error"),
    )
    structure = ("design", "reheat_routing", "convection", "segments")
    default_weather = "daggett"

    def __init__(self, design: str, reheat_routing: str | None, convection: str, segments: int) -> None:
        way = routing(design, parallel_reheat=reheat_routing == "parallel")
        self.notes = [REPIPED] if way != routing(design) else []
        # A preset with reheat keeps its parameters when `design` is changed to one without.
        idle = {"reheat_pressure": not way.reheat, "reheat_temperature": design != DESIGNS[3]}
        self.group = {name: kind for name, kind in STEAM.items() if not idle.get(name)}
        self.steam = DirectSteamCycle("", way, segments=segments, convection=convection)
        self.sizer = Sizer(self.steam)
        self.plant: DirectSteamPlant | None = None

    def configure(self, given: Given) -> DirectSteamCycle:
        """The steam circuit, off-design at its full `load`."""
        self._size(given)
        return self.steam

    def _size(self, given: Given) -> Solution:
        values = given.values
        if "reheat_pressure" in self.group and not (
            values["design_condenser_pressure"] < values["reheat_pressure"] < values["live_steam_pressure"]
        ):
            raise CspError("reheat_pressure must lie between design_condenser_pressure and live_steam_pressure.")
        self.sizer.reset()
        given.apply(self.steam, self.group)
        return self.sizer.size()

    @functools.cached_property
    def _sizing(self) -> SectorSizing:
        return SectorSizing(len(self.steam.receiver.fluxes))

    def _size_field(self, given: Given, design: Solution) -> tuple[dict[str, Link], list[Link], pd.DataFrame]:
        """The field's optics at the design point, the power for each of its panels, and a table of the sectors."""
        import pandas as pd

        # The field counts from the pole's side, and the receiver from the equator's.
        links, fluxes = given.links, self.steam.receiver.fluxes[::-1]
        names = "tower_height", "receiver_diameter", "receiver_height", "heliostat_width", "reflectivity", "beam_error"
        optics = {name: links[name] for name in names} | {"heliostat_height": links["heliostat_width"]}
        area = combine(lambda D, H: math.pi * D * H / (2 * len(fluxes)), *(links[name] for name in names[1:3]))
        needed = [combine(lambda flux, area: flux * area, design.link(flux), area) for flux in fluxes]
        mirrors = self._sizing.size(needed, links["design_dni"], links["latitude"], optics | {"mirror_fraction": 1.0})
        noon = self._sizing.field.at(given.values["latitude"], math.pi)
        total, sectors = design["receiver.incident"] / 1e6, range(len(fluxes), 0, -1)
        columns = {
            "flux_kW_m2": [design[flux] / 1e3 for flux in fluxes],
            "needed_MW": [float(power) / 1e6 for power in needed],
            "arriving_MW": [total * float(noon[f"share{n + 1}"]) for n in range(len(fluxes))],
            "heliostats": [float(own) / given.values["heliostat_width"] ** 2 for own in mirrors],
        }
        return noon, needed + needed[::-1], pd.DataFrame(columns, index=pd.Index(sectors, name="sector")).sort_index()

    def evaluate(self, given: Given, weather: Weather | None) -> Outcome:
        assert weather is not None
        steam, design = self.steam, self._size(given)
        noon, needed, sectors = self._size_field(given, design)
        if self.plant is None:
            self.plant = DirectSteamPlant("", steam, self._sizing.field)
        else:
            self.plant.refit()
        plant = self.plant
        given.apply(plant, PLANT)
        plant.fix({plant.rated_heat: design.link("heat_input")} | dict(zip(plant.design_powers, needed, strict=True)))
        accounts = functools.partial(DirectSteamAccounts, weather=weather, plant=plant)
        year, books = years.through(weather, lambda: plant.run(weather), accounts)
        tables = books.tables()
        points = {1.0: design}
        for load in (0.75, 0.5, LEAST_LOAD):
            steam.fix({"load": load})
            points[load] = steam.solve()
        tables |= {"panels": figures.panels(steam.receiver, design), "sectors": sectors}
        tables["part_load"] = figures.part_load(steam, points)
        warnings = [*self.notes, *(text.removeprefix("the flowsheet: ") for text in design.warnings)]
        warnings += years.warnings_of(year, weather)
        walls = [[text for text in points[load].warnings if text.startswith("receiver")] for load in (1.0, LEAST_LOAD)]
        warnings += [] if walls[0] else [f"At {LEAST_LOAD:.0%} load, {text}" for text in walls[1]]
        missed = (sectors["arriving_MW"] / sectors["needed_MW"] - 1).abs()
        if missed.max() > 0.1:
            warnings.append(
                f"The heliostats' images are wider than a panel, so the light on sector {missed.idxmax()} is "
                f"{missed.max():.0%} off what it needs. The results take it to be aimed as needed."
            )

        results: dict[str, Link | float] = {"hours": weather.hours, "dni_kWh_m2": weather.dni_kWh_m2}
        results["balance_error"] = books.balance_error()
        results |= _design_point(design, noon) | _totals(year, given, weather.hours)
        tables["investment"] = _inflation_cases(results)
        if math.isnan(float(results["irr"])):
            warnings.append("The project's cash flows have no single rate of return.")
            del results["irr"]
        drawings = {
            "panels": functools.partial(figures.draw_panels, tables["panels"]),
            "months": functools.partial(figures.draw_months, tables["months"]),
        }
        return Outcome(results, warnings, books.series, books.waterfall(), tables, drawings)


def _design_point(design: Solution, field: dict[str, Link]) -> dict[str, Link]:
    def formulas(power: Expr, heat: Expr, incident: Expr, feed: Expr, wall: Expr, land: Expr) -> dict[str, Expr]:
        return {
            "cycle_efficiency": power / heat,
            "heat_input_MW": heat / 1e6,
            "feed_pressure_bar": feed / 1e5,
            "receiver_efficiency": heat / incident,
            "incident_MW": incident / 1e6,
            "peak_wall_degC": wall - ZERO_CELSIUS,
            "land_ha": land / 1e4,
        }

    paths = {"power": "gross_power", "heat": "heat_input", "incident": "receiver.incident"}
    paths |= {"feed": "feed_pump.outlet.p", "wall": "receiver.peak_temperature"}
    arguments = {name: design.link(path) for name, path in paths.items()} | {"land": field["land_area"]}
    return Formula(formulas, arguments).results | {
        "steam_flow_kg_s": design.link("hp.inlet.m"),
        "exhaust_quality": design.link("lp.outlet.x"),
        "heliostats": field["heliostats"],
    }


def _totals(year: Trajectory, given: Given, hours: float) -> dict[str, Link]:
    def formulas(**of: Expr) -> dict[str, Expr]:
        span = years.years_in(hours)
        gas_share = of["gas"] / (of["heat"] + 1)  # the joule is for weather with no day
        investment = (
            (of["heliostat_cost"] + of["land_cost"]) * of["mirror_area"]
            + scaled_cost(of["receiver_cost"], of["receiver_diameter"] * of["receiver_height"] / (16 * 12))
            + scaled_cost(of["block_cost"], of["gross_power"] / 50e6)
        )
        running = of["maintenance"] + of["fees"] * investment + of["gas_price"] * of["fuel"] / span
        results = {
            "gas_share": gas_share,
            "gross_energy_GWh": of["gross"] / years.GWH,
            "net_energy_GWh": of["net"] / years.GWH,
            "co2_displaced_t": of["grid_emissions"] * of["net"] * (1 - gas_share) / 1e3,  # eq. 7.1
            "co2_saved_t": (of["grid_emissions"] * of["net"] - of["co2"]) / 1e3,
            "capital_cost_eur": investment,
        }
        for case, inflation in {"": of["inflation"], **{f" {case}": case for case in INFLATION_CASES}}.items():
            terms = {"years": given.values["project_life"], "inflation": inflation, "tax_rate": of["tax_rate"]}
            flows = project_flows(investment, running, of["staff_cost"], of["net"] / span, of["tariff"], **terms)
            results[f"npv_eur{case}"] = net_present_value(flows, of["discount_rate"])
            results[f"irr{case}"] = internal_rate_of_return(flows)
        return results

    sums = {"gas": "boiler.heat", "fuel": "boiler.fuel", "co2": "boiler.co2", "heat": "heat_input"}
    sums |= {"gross": "gross_power", "net": "net_power"}
    arguments = {name: year.link(path, integrated=True) for name, path in sums.items()}
    arguments |= {name: given.links[name] for name in (*MONEY, "receiver_diameter", "receiver_height", "gross_power")}
    return Formula(formulas, arguments | {"mirror_area": year.link("field.mirror_area")}).results


def _inflation_cases(results: dict[str, Link | float]) -> pd.DataFrame:
    import pandas as pd

    columns = {name: [float(results.pop(f"{name} {case}")) for case in INFLATION_CASES] for name in ("npv_eur", "irr")}
    return pd.DataFrame(columns, index=pd.Index(INFLATION_CASES, name="inflation"))


READY = DsgTower
