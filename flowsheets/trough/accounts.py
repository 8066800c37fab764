"""The energy accounts of a trough plant's run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cspmodels import Trajectory
from cspmodels.symbolic import ZERO_CELSIUS

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.weather import Weather

GWH = 3.6e12  # J

#: Each column of the series, with its quantity.
POWERS = {
    "incident": "incident",
    "absorbable": "field.absorbable",
    "absorbed": "field.absorbed",
    "receiver_loss": "field.receiver_loss",
    "header_loss": "field.header_loss",
    "freeze_protection": "freeze_heater.heat",
    "heat_to_block": "block.heat_input",
    "startup_heat": "block.startup_heat",
    "heat_rejected": "block.heat_rejected",
    "gross_power": "block.gross_power",
    "cycle_pumps": "block.pump_power",
    "htf_pump": "pump.power",
    "cooling": "block.cooling_power",
    "other_load": "other_load",
    "net_power": "net_power",
}
TEMPERATURES = {"field_inlet": "field.inlet.T", "loop_outlet": "field.loop.outlet.T", "field_outlet": "field.outlet.T"}
OTHERS = {
    "htf_flow_kg_s": "field.inlet.m",
    "focus": "control.focus",
    "running": "block.running",
    "water_kg_s": "block.water_use",
}
_ALSO_NEEDED = ("after_cosine", "after_shading", "after_angle", "field.stored_energy", "field.aperture")


def series(run: Trajectory, weather: Weather) -> pd.DataFrame:
    """The mean of each quantity over each interval of the weather. Call it first: it reads the run in one pass."""
    means = run.means(*POWERS.values(), *TEMPERATURES.values(), *OTHERS.values(), *_ALSO_NEEDED)
    means.index = weather.data.index
    columns = {f"{name}_MW": means[path] / 1e6 for name, path in POWERS.items()}
    columns |= {f"{name}_degC": means[path] - ZERO_CELSIUS for name, path in TEMPERATURES.items()}
    columns |= {name: means[path] for name, path in OTHERS.items()}
    return weather.data[["dni"]].rename(columns={"dni": "dni_W_m2"}).assign(**columns)


def _stored(run: Trajectory) -> float:
    return float(run["field.stored_energy"][-1] - run["field.stored_energy"][0])


def balance_error(run: Trajectory) -> float:
    """|heat in − heat and work out − change in stored energy| / heat in, around the field and the steam cycle."""
    gains = ("absorbed", "freeze_protection", "htf_pump", "cycle_pumps")
    losses = ("receiver_loss", "header_loss", "startup_heat", "heat_rejected", "gross_power")
    heat_in, out = (sum(run.integral(POWERS[name]) for name in names) for names in (gains, losses))
    return abs(heat_in - out - _stored(run)) / heat_in


def waterfall(run: Trajectory) -> list[tuple[str, float, bool]]:
    """The way from sunlight to net electricity, in GWh: (label, amount, whether it is a subtotal)."""
    E = {name: run.integral(POWERS.get(name, name)) / GWH for name in (*POWERS, *_ALSO_NEEDED[:3])}
    return [
        ("Direct sunlight × aperture", E["incident"], True),
        ("cosine", E["after_cosine"] - E["incident"], False),
        ("row shading and stow", E["after_shading"] - E["after_cosine"], False),
        ("incidence angle and row ends", E["after_angle"] - E["after_shading"], False),
        ("mirrors, glass and coating", E["absorbable"] - E["after_angle"], False),
        ("defocusing", E["absorbed"] - E["absorbable"], False),
        ("Absorbed", E["absorbed"], True),
        ("receiver heat loss", -E["receiver_loss"], False),
        ("header heat loss", -E["header_loss"], False),
        ("pump work and freeze protection", E["htf_pump"] + E["freeze_protection"], False),
        ("left in the field", -_stored(run) / GWH, False),
        ("Heat to the power block", E["heat_to_block"], True),
        ("start-up", -E["startup_heat"], False),
        ("rejected, less the feed pumps' work", E["cycle_pumps"] - E["heat_rejected"], False),
        ("Gross electricity", E["gross_power"], True),
        ("feed and condensate pumps", -E["cycle_pumps"], False),
        ("oil pump", -E["htf_pump"], False),
        ("cooling", -E["cooling"], False),
        ("freeze protection", -E["freeze_protection"], False),
        ("tracking and auxiliaries", -E["other_load"], False),
        ("Net electricity", E["net_power"], True),
    ]
