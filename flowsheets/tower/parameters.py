"""The parameters of `tower`, in groups by what they are applied to."""

from __future__ import annotations

from dataclasses import replace

from cspmodels import EFFICIENCY, FRACTION, NOT_NEGATIVE, POSITIVE
from cspmodels.flowsheets.parameters import Choice, Count, Number, Parameter
from cspmodels.flowsheets.tower.designs import DESIGNS
from cspmodels.flowsheets.trough import parameters as trough


def _field(name: str, unit: str, bounds: tuple[float, float], about: str) -> dict[str, Number]:
    return {name: Number(unit, bounds, about, (name,))}


FIELD = {
    **_field("mirror_area", "m^2", (1e4, 1e7), "of each of the two fields"),
    **_field("tower_height", "m", (20, 600), "from the heliostats' pivots to the receiver's middle"),
    **_field("receiver_diameter", "m", (1, 100), "of the absorber"),
    **_field("receiver_height", "m", (1, 100), "of the absorber"),
    **_field("reflectivity", "", EFFICIENCY, "of the heliostats, with dust and those out of service"),
    **_field("beam_error", "rad", (0, 0.02), "the standard deviation of a reflected ray, on each axis"),
    **_field("extinction", "1/m", (0, 2e-3), "of the air between heliostat and receiver"),
    **_field("aim_margin", "", NOT_NEGATIVE, "standard deviations from an aim point to the receiver's edge"),
}

#: These are fixed in the receiver's circuit.
CIRCUIT = {
    "absorptance": Number("", (0.5, 1), "of the receiver's coating", ("receiver.absorber.absorptance",)),
    "tube_diameter": Number("m", (0.01, 0.2), "of the receiver's tubes", ("receiver.absorber.tube_diameter",)),
    "receiver_rating": Number("W/m^2", (100, 900), "a receiver's design heat, by its field's mirror area"),
}

#: And these in the cycle with its cooling.
BLOCK = {name: trough.BLOCK[name] for name in ("gross_power", "least_condenser_pressure")} | trough.WET

_AS_IN_TROUGH = ("maximum_load", "minimum_load", "startup_energy", "startup_time", "cooling_time")
PLANT = {
    "storage_hours": Number("", (1, 30), "of the cycle's design heat", ("store.hours",)),
    "capacity_share": Number("", (0.2, 1), "of all that a thermocline's bed holds", ("store.capacity_share",)),
    "receiver_startup_energy": Number("J", POSITIVE, "for each, with its exchangers", ("control.startup_energy",)),
    "receiver_startup_time": Number("s", (600, 14400), "the shortest cold start", ("control.startup_time",)),
    "receiver_cooling_time": Number("s", (3600, 1e6), "over which a dark one cools", ("control.cooling_time",)),
    "stow_wind_speed": Number("m/s", (2, 100), "above which the heliostats are stowed", ("optics.stow_wind_speed",)),
    "transport_loss": Number("W", POSITIVE, "the heat that both loops lose when hot", ("transport.rated_loss",)),
    "transport_dp": Number("Pa", NOT_NEGATIVE, "around a salt loop, at its design flow", ("transport.rated_dp",)),
    "steam_generator_dp": Number("Pa", (0, 8e5), "on the hot side, at its design flow", ("block.rated_dp",)),
    **{name: trough.PLANT[name] for name in _AS_IN_TROUGH},
    "maximum_load": replace(trough.PLANT["maximum_load"], about="the most flow to the block, over its design flow"),
    "start_reserve": Number("", (0.25, 12), "hours in the store, by which a cold block is started", ("start_reserve",)),
    "availability": Number("", EFFICIENCY, "the share of the output that outages leave", ("availability",)),
    "tracking_power": Number("W/m^2", NOT_NEGATIVE, "the drives' power, by mirror area", ("tracking_power",)),
    "stow_energy": Number("J/m^2", NOT_NEGATIVE, "a day's stowing and deploying, by mirror area", ("stow_energy",)),
    "fixed_power": Number("W", NOT_NEGATIVE, "electricity used at all times", ("fixed_power",)),
}

COSTS = {
    "heliostat_cost": Number("USD/m^2", NOT_NEGATIVE, "by mirror area, with wiring and contingency"),
    "staff_cost": Number("USD", NOT_NEGATIVE, "a year"),
}

#: Fields of a `Financing`.
FINANCE = {
    "equity_return": Number("", FRACTION, "a year, after tax"),
    "debt_fraction": Number("", FRACTION, "of the investment"),
    "debt_rate": Number("", FRACTION, "a year"),
    "tax_rate": Number("", (0, 0.9), "on income"),
    "tax_credit": Number("", FRACTION, "of the eligible investment"),
    "inflation": trough.COSTS["inflation"],
}

OPTIONS: dict[str, Parameter] = {
    "project_life": Count(12, 100, "years"),
    "design": Choice(tuple(DESIGNS), "the fluids, cycle and store; choose it as the preset"),
    "receiver_minimum_load": Number("", (0.05, 0.6), "its least heat, over its design heat", continuous=False),
    "integrator": trough.OPTIONS["integrator"],
    "step": Number("s", (10, 3600), "the longest fixed step", continuous=False),
}
