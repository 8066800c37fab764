"""`tower`: one of Abengoa's plants sized, run through its weather and priced."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from cspmodels import CspError, Expr, Link, Map, Solution, Trajectory, combine
from cspmodels.components import PowerBlock
from cspmodels.core.links import Formula
from cspmodels.correlations import smooth_max
from cspmodels.flowsheets import years
from cspmodels.flowsheets.parameters import Given
from cspmodels.flowsheets.ready import Outcome, Ready
from cspmodels.flowsheets.sizing import Sizer
from cspmodels.flowsheets.tower import figures
from cspmodels.flowsheets.tower.accounts import TowerAccounts
from cspmodels.flowsheets.tower.costs import FINANCING, TOWERS, plant_costs
from cspmodels.flowsheets.tower.designs import DESIGN_POINT, DESIGNS
from cspmodels.flowsheets.tower.parameters import BLOCK, CIRCUIT, COSTS, FIELD, FINANCE, OPTIONS, PLANT
from cspmodels.flowsheets.tower.plant import TowerCycle, TowerPlant
from cspmodels.flowsheets.tower.presets import PLANTS, PRESETS
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    from cspmodels.weather import Weather

_SIZES = ("mirror_area", "tower_height", "receiver_diameter", "receiver_height", "storage_hours", "gross_power")


class Tower(Ready):
    summary = "A 440 MWe plant of two towers with storage, on salt, water or CO2, run through a year and priced"
    parameters = FIELD | CIRCUIT | PLANT | BLOCK | COSTS | FINANCE | OPTIONS
    presets = PRESETS
    results = (
        "hours",
        "dni_kWh_m2",
        "field_efficiency",
        "peak_flux_kW_m2",
        "receiver_efficiency",
        "crown_temperature_degC",
        "solar_multiple",
        "gross_energy_GWh",
        "net_energy_GWh",
        "capacity_factor",
        "water_m3",
        "capital_cost_usd",
        "annual_cost_usd",
        "lcoe_usd_kWh",
        "balance_error",
    )
    structure = ("design", "receiver_minimum_load")
    default_weather = "daggett"

    def __init__(self, design: str, least_load: float) -> None:
        self.name, self.least_load, self.design = design, least_load, PLANTS[design]
        self.field = DESIGNS[design].field()
        sheet, self.circuit = DESIGNS[design].circuit()
        self.cycle = TowerCycle("", self.design.fluid(), self.design.cycle.layout)
        specification = self.design.cycle.specification()
        self.hot = float(specification.pop("inlet.T") or 0)
        self.cycle.fix({**specification, "rated_temperature": self.hot})
        self.sizers = Sizer(sheet), Sizer(self.cycle)
        self.plant: TowerPlant | None = None

    def configure(self, given: Given) -> TowerPlant:
        return self._sized(given)[0]

    def _sized(self, given: Given) -> tuple[TowerPlant, Solution, Link]:
        """The plant, its receiver's design point and its solar multiple."""
        values, links, design = given.values, given.links, self.design
        if values.keys() != PRESETS[self.name].keys():
            raise CspError(f"The design {self.name} has parameters of its own: choose it as the preset.")
        if design.thermocline and values["storage_hours"] < 2 * values["step"] / 3600:
            raise CspError(f"So small a thermocline needs steps of at most {values['storage_hours'] * 1800:g} s.")
        for sizer in self.sizers:
            sizer.reset()
        given.apply(self.field, FIELD)
        given.apply(self.circuit, CIRCUIT)
        self.circuit.fix({f"receiver.{size}": links[f"receiver_{size}"] for size in ("diameter", "height")})
        self.circuit.fix({"tower_height": links["tower_height"]})
        given.apply(self.cycle, BLOCK)
        heat = combine(lambda rating, area: rating * area, links["receiver_rating"], links["mirror_area"])
        self.circuit.fix({"receiver.heat": heat})
        receiver, cycle = (sizer.size() for sizer in self.sizers)
        if not DESIGNS[self.name].salt:
            basis = combine(self._load_basis, heat, links["receiver_diameter"], links["receiver_height"])
            self.circuit.fix({"rated_heat": basis})

        plant = self._assemble()
        given.apply(plant, PLANT)
        rated_heat, response_time = cycle.link("heat_input"), max(900, 0.42 * values["step"])
        both = {"hot_temperature": self.hot, "cold_temperature": cycle.link("outlet.T")}
        plant.store.fix({**both, "rated_heat": rated_heat, "response_time": response_time})
        multiple = combine(lambda a, b: TOWERS * a / b, heat, rated_heat)
        # The store can take all that the receivers can give (table B1).
        plant.store.fix({"charge_limit": combine(lambda multiple: 1.2 * multiple, multiple)})
        plant.transport.fix({**both, "rated_heat": combine(lambda a: TOWERS * a, heat), "pressure": design.pressure})
        plant.control.fix({"rated_loss": receiver.link("circuit.thermal_loss"), "response_time": response_time})
        span = cycle.link("temperature_span")
        plant.block.fix({"rated_flow": cycle.link("rated_htf_flow"), "rated_heat": rated_heat})
        plant.block.fix({"rated_temperature": self.hot, "temperature_span": span})
        plant.block.fix({"start_temperature": combine(lambda span: self.hot - span, span)})
        return plant, receiver, multiple

    def _load_basis(self, heat: Expr, diameter: Expr, height: Expr) -> Expr:
        """The heat of which the loads of panels in parallel are shares.

        In a receiver too large for its field it follows the area, or the darkest panel would lose more than it gains.
        """
        tower = DESIGNS[self.name]
        by_area = 0.9 * tower.heat * diameter * height / (tower.receiver_diameter * tower.receiver_height)
        return smooth_max(heat, by_area, 0.1 * by_area)

    def _assemble(self) -> TowerPlant:
        """The plant, with its three maps fitted to the designs as they now stand."""
        inputs = dict(zip(PowerBlock.INPUTS, PowerBlock.RANGES, strict=True)) | self.cycle.AIR
        if self.plant is None:
            cycle = Map("cycle", self.cycle, inputs, PowerBlock.OUTPUTS, self.cycle.DEGREES)
            tower = DESIGNS[self.name]
            # A thermocline that is nearly full sends back warm fluid, which mixes with the block's.
            T, warmer = tower.inlet_celsius + ZERO_CELSIUS, 50 if self.design.thermocline else 20
            ranges: dict[str, Any] = {"loads": (self.least_load, 1.1), "inlet_temperatures": (T - 20, T + warmer)}
            self.plant = TowerPlant("", self.field, self.circuit, tower.fluid(), self.design.store(), cycle, **ranges)
        else:
            for part in (self.plant.optics, self.plant.receiver, self.plant.block.cycle):
                part.refit()
        self.plant.block.cycle.free(*inputs)
        return self.plant

    def evaluate(self, given: Given, weather: Weather | None) -> Outcome:
        assert weather is not None
        plant, receiver, multiple = self._sized(given)
        run = partial(plant.run, weather, step=given.values["step"] if given.values["integrator"] == "fixed" else None)
        year, books = years.through(weather, run, partial(TowerAccounts, weather=weather))
        warnings = [*receiver.warnings, *years.warnings_of(year, weather)]
        noon = self.field.at(math.radians(abs(weather.site.latitude)), math.pi)  # at the equinox
        results: dict[str, Link | float] = {
            "hours": weather.hours,
            "dni_kWh_m2": weather.dni_kWh_m2,
            "field_efficiency": noon["efficiency"],
            "peak_flux_kW_m2": combine(lambda suns: suns * DESIGN_POINT["dni"] / 1e3, noon["peak_concentration"]),
            "receiver_efficiency": receiver.link("circuit.receiver.efficiency"),
            "crown_temperature_degC": combine(
                lambda T: T - ZERO_CELSIUS, receiver.link("circuit.receiver.crown_temperature")
            ),
            "solar_multiple": multiple,
            "balance_error": books.balance_error(),
        }
        results |= _totals(year, given, receiver.link("circuit.receiver.heat"), weather.hours)
        warnings += years.withdraw_lcoe(results)
        tables = figures.tables(self.field, noon)
        drawings: dict[str, Any] = {
            "field": partial(figures.field, tables["cells"], weather.data, books.series["field_efficiency"]),
            "flux": partial(figures.flux, tables["panels"]),
        }
        return Outcome(results, warnings, books.series, books.waterfall(), tables, drawings)


def _totals(year: Trajectory, given: Given, receiver_power: Link, hours: float) -> dict[str, Link]:
    def formulas(**of: Expr) -> dict[str, Expr]:
        span = years.years_in(hours)
        terms: dict[str, Any] = {name: of[name] for name in FINANCE}
        costs = plant_costs(
            given.values["design"],
            of["net"] / span / years.KWH,
            financing=replace(FINANCING, years=given.values["project_life"], **terms),
            receiver_power=of["receiver_power"],
            **{name: of[name] for name in (*_SIZES, *COSTS)},
        )
        return costs | {
            "gross_energy_GWh": of["gross"] / years.GWH,
            "net_energy_GWh": of["net"] / years.GWH,
            "capacity_factor": of["net"] / (of["gross_power"] * hours * 3600),
            "water_m3": of["water"] / 1000,
        }

    integrals = {"gross": "block.gross_power", "net": "net_power", "water": "block.water_use"}
    arguments = {name: year.link(path, integrated=True) for name, path in integrals.items()}
    arguments["receiver_power"] = receiver_power
    arguments |= {name: given.links[name] for name in (*_SIZES, *COSTS, *FINANCE)}
    return Formula(formulas, arguments).results


READY = Tower
