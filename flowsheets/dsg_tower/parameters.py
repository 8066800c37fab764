"""The parameters of `dsg-tower`, and their values in the thesis's four designs."""

from __future__ import annotations

import math
from typing import Any

from cspmodels import EFFICIENCY, FRACTION, NOT_NEGATIVE, POSITIVE
from cspmodels.flowsheets.dsg_tower.designs import DESIGNS
from cspmodels.flowsheets.parameters import Choice, Count, Number, Parameter
from cspmodels.flowsheets.years import KWH
from cspmodels.symbolic import ZERO_CELSIUS


def _of_receiver(unit: str, bounds: tuple[float, float], about: str, name: str) -> Number:
    return Number(unit, bounds, about, (f"receiver.{name}",))


STEAM: dict[str, Parameter] = {
    "gross_power": Number("W", POSITIVE, "at the generator, whose shaft also drives the feed pump", ("gross_power",)),
    "live_steam_pressure": Number("Pa", (10e5, 180e5), "at the turbine", ("hp.inlet.p",)),
    "live_steam_temperature": Number("K", (600, 1000), "at the turbine", ("hp.inlet.T",)),
    "design_condenser_pressure": Number("Pa", (2e3, 1e5), "at any load", ("condenser.outlet.p",)),
    "turbine_efficiency": Number("", EFFICIENCY, "isentropic", ("hp.efficiency", "lp.efficiency")),
    "pump_efficiency": Number("", EFFICIENCY, "isentropic", ("feed_pump.efficiency",)),
    "generator_efficiency": Number("", EFFICIENCY, "mechanical and electrical", ("generator.efficiency",)),
    "pressure_holding": Number("", FRACTION, "1 keeps the receiver's pressure, 0 lets it slide", ("governor.holding",)),
    "pressure_losses": _of_receiver("", FRACTION, "1 counts them, and 0 leaves them out", "loss_factor"),
    "tower_height": Number("m", POSITIVE, "up to the receiver", ("tower_height",)),
    "receiver_diameter": _of_receiver("m", POSITIVE, "of the cylinder", "diameter"),
    "receiver_height": _of_receiver("m", POSITIVE, "the tubes' length", "height"),
    "tubes": _of_receiver("", POSITIVE, "in each of a row's 12 panels", "tubes"),
    "tube_inner_diameter": _of_receiver("m", POSITIVE, "the bore", "tube_inner_diameter"),
    "tube_outer_diameter": _of_receiver("m", POSITIVE, "less than the pitch", "tube_outer_diameter"),
    "emittance": _of_receiver("", EFFICIENCY, "of the tubes, and their absorptance", "emittance"),
    "peaking": _of_receiver("", (1, 10), "the heat flux at a tube's crown over its mean", "peaking"),
    "design_wind_speed": Number("m/s", (0, 14), "at the design point", ("ambient.wind_speed",)),
    "design_air_temperature": Number("K", (253.15, 323.15), "at the design point", ("ambient.dry_bulb",)),
    "reheat_pressure": Number("Pa", POSITIVE, "at the lp turbine", ("lp.inlet.p",)),
    "reheat_temperature": Number("K", (500, 1000), "at the lp turbine, behind an open sector", ("lp.inlet.T",)),
}
FIELD: dict[str, Parameter] = {
    "design_dni": Number("W/m^2", (100, 1200), "at which the field alone gives full load, at the equinox's noon"),
    "latitude": Number("rad", (0.01, 1.2), "north or south, for which the field is sized"),
    "heliostat_width": Number("m", (1, 20), "they are square"),
    "reflectivity": Number("", EFFICIENCY, "with dust and outages"),
    "beam_error": Number("rad", NOT_NEGATIVE, "σ of the reflected ray"),
}
PLANT: dict[str, Parameter] = {
    "flux_margin": Number("", (1, 10), "the most that a panel may get, over its design power", ("flux_margin",)),
    "backup_load": Number("", FRACTION, "that gas makes up while the sun is up; 0 for no gas", ("backup_load",)),
    "boiler_efficiency": Number("", EFFICIENCY, "on the lower heating value", ("boiler.efficiency",)),
    "auxiliary_load": Number("", FRACTION, "the plant's own share of the gross power", ("auxiliary_load",)),
}
MONEY: dict[str, Parameter] = {
    "heliostat_cost": Number("EUR/m^2", NOT_NEGATIVE, "of heliostat"),
    "land_cost": Number("EUR/m^2", NOT_NEGATIVE, "land, licences and the rest, by the heliostats' area"),
    "receiver_cost": Number("EUR", NOT_NEGATIVE, "receiver and tower, at the thesis's size"),
    "block_cost": Number("EUR", NOT_NEGATIVE, "the power building, at 50 MW"),
    "maintenance": Number("EUR", NOT_NEGATIVE, "a year"),
    "staff_cost": Number("EUR", NOT_NEGATIVE, "a year"),
    "fees": Number("", FRACTION, "local fees and insurance a year, as a share of the investment"),
    # Their bounds catch a figure for a kWh that is given with no unit.
    "gas_price": Number("EUR/J", (0, 1e-5), "of fuel"),
    "tariff": Number("EUR/J", (0, 1e-5), "of electricity sold, in the first year"),
    "inflation": Number("", (-0.1, 0.2), "of the tariff, and of all costs but wages"),
    "discount_rate": Number("", (-0.1, 1), "nominal"),
    "tax_rate": Number("", (0, 0.99), "on income"),
    "grid_emissions": Number("kg/J", (0, 1e-5), "of CO2, by the electricity that the plant displaces"),
}

_REHEAT = {"reheat_pressure": 6.7e5, "reheat_routing": "parallel"}
#: What sets each design apart. The costs are table 34's; that of land is over the mirrors of tables 21-24.
_OWN: dict[str, dict[str, Any]] = dict(
    zip(
        DESIGNS,
        (
            {"receiver_cost": 61e6, "block_cost": 66.7e6, "land_cost": 66.7},
            {"receiver_cost": 89e6, "block_cost": 88e6, "land_cost": 55.1, **_REHEAT},
            {"receiver_cost": 82e6, "block_cost": 66.7e6, "land_cost": 66.2},
            {"receiver_cost": 82e6, "block_cost": 88e6, "land_cost": 55.4, **_REHEAT, "reheat_temperature": 873.15},
        ),
        strict=True,
    )
)
OPTIONS: dict[str, Parameter] = {
    "design": Choice(DESIGNS, "the rows of tubes, and the cycle", implies=_OWN),
    "reheat_routing": Choice(("parallel", "series"), "of the panels behind the outer row; the thesis has series"),
    "convection": Choice(("tubes", "cylinder"), "from each tube as if alone, as in the thesis; or from the whole"),
    "segments": Count(1, 12, "along each panel"),
    "project_life": Count(1, 100, "years"),
}

_SHARED: dict[str, Any] = {
    "gross_power": 50e6,
    "live_steam_pressure": 60e5,
    "live_steam_temperature": ZERO_CELSIUS + 600,
    "design_condenser_pressure": 1e4,
    "turbine_efficiency": 0.85,
    "pump_efficiency": 0.85,
    "generator_efficiency": 0.99,
    "pressure_holding": 1.0,
    "pressure_losses": 1.0,
    "tower_height": 138.0,
    "receiver_diameter": 16.0,
    "receiver_height": 12.0,
    "tubes": 126.0,
    "tube_inner_diameter": 0.0188,
    "tube_outer_diameter": 0.0267,
    "emittance": 0.925,
    "peaking": 1.0,
    "design_wind_speed": 2.0,
    "design_air_temperature": ZERO_CELSIUS + 15,
    "design_dni": 5313.8 / 12,  # the mean over 20 March (table 2, eq. 5.1)
    "latitude": math.radians(37.4),  # Gibraleón
    "heliostat_width": 10.0,
    "reflectivity": 0.8493,  # assumed, with the beam's error: Abengoa's (2010) heliostat
    "beam_error": 2.9e-3,
    "flux_margin": 1.25,  # assumed
    "backup_load": 1.0,
    "boiler_efficiency": 0.9,  # assumed
    "auxiliary_load": 0.06,
    "heliostat_cost": 262.0,  # table 34 over tables 21-24
    "maintenance": 8e6,
    "staff_cost": 1.75e6,
    "fees": 0.035,  # table 36
    "gas_price": 0.0264 / KWH,
    "tariff": 0.298873 / KWH,
    "inflation": 0.035,
    "discount_rate": 0.04443,
    "tax_rate": 0.25,
    "grid_emissions": 0.24 / KWH,
    "convection": "tubes",
    "segments": 2,
    "project_life": 40,
}
PRESETS = {f"design-{n}": _SHARED | own | {"design": design} for n, (design, own) in enumerate(_OWN.items(), 1)}
