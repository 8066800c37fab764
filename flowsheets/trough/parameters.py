"""The parameters of `trough`, in groups by what they are applied to."""

from __future__ import annotations

import math
from dataclasses import replace

from cspmodels import EFFICIENCY, FRACTION, NOT_NEGATIVE, POSITIVE
from cspmodels.components import COLLECTORS, Collector
from cspmodels.core.variables import UNBOUNDED
from cspmodels.flowsheets.parameters import Choice, Count, Number, Parameter
from cspmodels.flowsheets.rankine.design import CYCLE
from cspmodels.flowsheets.trough.choices import with_collector, with_fluid
from cspmodels.flowsheets.trough.receivers import CHOICES, FLUID
from cspmodels.symbolic import ZERO_CELSIUS


def _celsius(low: float, high: float) -> tuple[float, float]:
    return ZERO_CELSIUS + low, ZERO_CELSIUS + high


def _optics(name: str, unit: str, bounds: tuple[float, float], about: str) -> dict[str, Number]:
    return {name: Number(unit, bounds, about, (f"field.loop.optics.{name}",))}


def _loop(name: str, unit: str, bounds: tuple[float, float], about: str) -> dict[str, Number]:
    return {name: Number(unit, bounds, about, (f"field.loop.{name}",))}


def _field(name: str, unit: str, bounds: tuple[float, float], about: str) -> dict[str, Number]:
    return {name: Number(unit, bounds, about, (f"field.{name}",))}


#: These are fixed in the plant.
PLANT = {
    **_field("loops", "", (1, 5000), "collector loops; need not be whole"),
    "loop_collectors": Number("", (1, 100), "in series in a loop", ("field.loop.collectors",)),
    **_optics("axis_azimuth", "rad", (-math.pi, math.pi), "the rows' bearing: 0 for north-south, 90 deg for east-west"),
    **_optics("row_length", "m", POSITIVE, "with shading=finite"),
    **_optics("rows", "", (1, math.inf), "side by side, with shading=finite"),
    **_optics("row_spacing", "m", POSITIVE, "between the rows' axes"),
    **_optics("mirror_cleanliness", "", EFFICIENCY, "the mirrors' reflectance over that when clean"),
    **_optics("reflectance", "", EFFICIENCY, "of a clean mirror"),
    **_optics("intercept", "", EFFICIENCY, "what tracking, geometry, bellows and dirty glass leave of the light"),
    **_optics("aperture_width", "m", POSITIVE, "of a collector"),
    **_optics("collector_length", "m", POSITIVE, "of a collector"),
    **_optics("focal_length", "m", POSITIVE, "of a collector"),
    **_optics("least_unshaded", "", (0, 0.9), "the lit share of a row below which it collects nothing"),
    **_optics("stow_angle", "rad", (0, math.pi / 3), "the collectors' lowest aim above the horizon"),
    **{k: v for n in "1234" for k, v in _optics(f"iam{n}", "", UNBOUNDED, f"incidence modifier: of θ^{n}").items()},
    **{k: v for n in "12" for k, v in _optics(f"iam_cos{n}", "", UNBOUNDED, f"likewise: of θ^{n} / cos θ").items()},
    **_loop("aperture_share", "", EFFICIENCY, "of a collector's width × length"),
    **_loop("extra_heat_capacity", "J/(m*K)", NOT_NEGATIVE, "of a loop's joints and crossovers, a metre of receiver"),
    **_loop("fill_temperature", "K", POSITIVE, "at which the fluid in a loop is weighed"),
    **_field("header_mass", "kg/m^2", POSITIVE, "with piping=given: its oil and its steel's equivalent, by aperture"),
    **_field("header_loss_coefficient", "W/(m^2*K)", NOT_NEGATIVE, "likewise: its heat loss, by aperture"),
    **_field("header_dp", "Pa", NOT_NEGATIVE, "likewise: its pressure drop at rated_loop_flow"),
    **_field("rated_loop_flow", "kg/s", POSITIVE, "a loop's flow, for which the piping is sized"),
    "steam_generator_dp": Number("Pa", NOT_NEGATIVE, "on the oil side, at its design flow", ("block.rated_dp",)),
    "htf_pump_efficiency": Number("", EFFICIENCY, "at its rated flow", ("pump.efficiency",)),
    "least_loop_flow": Number("kg/s", (0.1, 12), "by day and by night", ("control.least_loop_flow",)),
    "freeze_temperature": Number("K", _celsius(-40, 350), "which a heater holds", ("freeze_heater.temperature",)),
    "freeze_heater_capacity": Number("W/m^2", NOT_NEGATIVE, "by aperture", ("freeze_heater_capacity",)),
    "maximum_load": Number("", (0.5, 1.1), "the most oil flow, over the design flow", ("maximum_load",)),
    "minimum_load": Number(
        "", (0.1, 0.45), "the least heat that the turbine runs on, over its design heat", ("block.minimum_load",)
    ),
    "start_margin": Number(
        "delta_K", (20, 80), "how far below outlet_temperature the block takes oil", ("start_margin",)
    ),
    "startup_energy": Number(
        "s", (60, 7200), "the heat of a cold start, as time at design heat", ("block.startup_energy",)
    ),
    "startup_time": Number("s", (600, 14400), "the shortest cold start", ("block.startup_time",)),
    "cooling_time": Number("s", (600, 1e6), "over which an idle block cools", ("block.cooling_time",)),
    "tracking_power": Number("W/m^2", NOT_NEGATIVE, "the drives' power, by aperture", ("tracking_power",)),
    "fixed_load": Number("", FRACTION, "electricity used at all times, over gross_power", ("fixed_load",)),
    "auxiliary_load": Number("", FRACTION, "other electricity used, over the generator's output", ("auxiliary_load",)),
}

#: These size the cycle and its cooling.
BLOCK = {
    "outlet_temperature": Number(
        "K", _celsius(250, 600), "the field's set point, and the cycle's design", ("rated_temperature",)
    ),
    **CYCLE,
    "least_condenser_pressure": Number("Pa", (1.5e3, 5e4), "near which the fans stop", ("least_condenser_pressure",)),
    "dry_units": Number(
        "", (0.1, 1000), "with cooling=dry: air-cooled condensers of 10 MW; need not be whole", ("condenser.units",)
    ),
}

#: And these the wet tower.
WET = {
    "design_wet_bulb": Number("K", _celsius(5, 32), "for which the cooling tower is sized", ("wet_bulb",)),
    "tower_approach": Number("delta_K", POSITIVE, "the cold water over the design wet bulb", ("tower.approach",)),
    "condenser_terminal_difference": Number(
        "delta_K", POSITIVE, "at the design point", ("condenser.terminal_difference",)
    ),
}

PIPING = {
    "pipe_velocity": Number("m/s", (0.5, 6), "for which the piping is sized"),
    "insulation_factor": Number("", (0.1, 5), "on the economic thickness of Padilla's table 5.8"),
}

# Padilla 2011, table 6.1, has the cost. The approach is assumed. With sliding pressure, the oil would come back from
# the boiler at low load cold enough to freeze the salt.
_WITH_STORAGE = {"storage": "two-tank", "storage_approach": 5.0, "storage_cost": 80 / 3.6e6, "pressure_holding": 1.0}
STORAGE: dict[str, Parameter] = {
    "storage_hours": Number("", (0.25, 30), "of the cycle's design heat; 0 for no store", optional=_WITH_STORAGE),
    "storage": Choice(("two-tank", "thermocline"), "the kind of store"),
    "storage_approach": Number("delta_K", (1, 20), "between the oil and the salt that stores its heat"),
}

COSTS = {
    "site_cost": Number("USD/m^2", NOT_NEGATIVE, "site improvements, by aperture"),
    "field_cost": Number("USD/m^2", NOT_NEGATIVE, "collectors, by aperture"),
    "htf_cost": Number("USD/m^2", NOT_NEGATIVE, "the oil system, by aperture"),
    # The upper bounds catch a price for a kW or a kWh that is given with no unit.
    "block_cost": Number("USD/W", (0, 100), "the power block, by gross_power"),
    "dry_unit_cost": Number("USD", NOT_NEGATIVE, "with cooling=dry: what each unit adds to block_cost"),
    "storage_cost": Number("USD/J", (0, 1e-2), "by the heat that the store holds"),
    "contingency": Number("", FRACTION, "on the direct cost"),
    "indirect_share": Number("", FRACTION, "engineering, project and sales tax, over the direct cost"),
    "capacity_cost": Number("USD/W", (0, 5), "a year's operation, by gross_power"),
    "generation_cost": Number("USD/J", (0, 1e-5), "operation, by net energy"),
    "real_discount_rate": Number("", FRACTION, "a year"),
    "inflation": Number("", (-0.1, 1), "a year"),
    "degradation": Number("", (0, 0.2), "of the output, a year"),
    "federal_tax_rate": Number("", FRACTION, "on income"),
    "state_tax_rate": Number("", FRACTION, "on income"),
}

OPTIONS: dict[str, Parameter] = {
    "project_life": Count(1, 100, "years"),
    "collector": Choice(
        tuple(COLLECTORS), "its optics and receiver, in a field of like size", with_collector, Collector
    ),
    **CHOICES,
    "fluid": replace(FLUID, implies=with_fluid),
    # Assumed: a row is half a loop, and each half of the field has 88.
    "shading": Choice(
        ("infinite", "finite"), "the rows' length and number", {"finite": {"row_length": 297.0, "rows": 88}}
    ),
    # Padilla 2011: 15 units (section 6.3.1), with which the block costs 1,160 $/kW, not 940 (table 6.1).
    "cooling": Choice(
        ("wet", "dry"),
        "how the heat is rejected",
        {"dry": {"dry_units": 15.0, "dry_unit_cost": (1.160 - 0.940) * 50e6 / 15}},
    ),
    # Assumed for given piping: headers 600 m long at 2 m/s, which lose 5 W/m² when hot.
    "piping": Choice(
        ("sized", "given"),
        "where the headers' pressure drop, heat loss and mass come from",
        {
            "sized": {"pipe_velocity": 2.0, "insulation_factor": 1.0}
            | dict.fromkeys(("header_mass", "header_loss_coefficient", "header_dp")),
            "given": {"header_mass": 1.6, "header_loss_coefficient": 0.015, "header_dp": 3e5} | dict.fromkeys(PIPING),
        },
    ),
    "cycle": Choice(("map", "full"), "the steam cycle as its reduced map, or with all its equations"),
    "segments": Count(1, 200, "into which a loop's receiver is divided"),
    "integrator": Choice(("fixed", "adaptive"), "how the time steps are chosen"),
    "step": Number(
        "s", (10, 3600), "the longest fixed step by day; twice this by night, with no store", continuous=False
    ),
}
