import pytest

from cspmodels import CspError
from cspmodels.flowsheets import run

SMALL = {"cells": 8, "cycles": 2, "step": 1200, "standby": 7200, "cutoff_band": 0.5, "radial_resistance": 0.01}


def small(**changes):
    return run("thermocline", "salt", **SMALL | changes)


def test_every_parameter_moves_the_heat_by_its_gradient():
    report = small(gradient="discharged_MWh")
    assert [name for name, slope in report.gradient.items() if slope == 0] == ["pressure"]  # as salt is incompressible
    for name in ("height", "hot_temperature", "discharge_cutoff", "wall_thickness", "particle_diameter"):
        value = report.parameters[name]
        up, down = (small(**{name: value * factor}).results["discharged_MWh"] for factor in (1.0001, 0.9999))
        assert report.gradient[name] == pytest.approx((up - down) / (2e-4 * value), rel=2e-3), name
    for change in ({"standby": 0}, {"period": 9000}, {"cycles": 3}, {"step": 600}):
        assert small(**change).results["discharged_MWh"] != pytest.approx(report.results["discharged_MWh"], rel=1e-5)


def test_the_tables_agree_with_the_results_and_are_drawn(tmp_path):
    report = small()
    assert report.tables["cycles"]["discharged_MWh"][2] == pytest.approx(report.results["discharged_MWh"])
    top = report.tables["profiles"]["fluid_degC"].xs(6.1, level="height_m")
    assert top.iloc[0] > 390 and 396 - 106 / 3 < top.iloc[-1] < 380
    report.write(tmp_path)
    assert {path.name for path in tmp_path.glob("*.png")} == {"cycles.png", "profiles.png"}


def test_too_few_cycles_give_a_warning():
    assert "run more cycles" in small(cycles=1).warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cold_temperature": "400 degC"}, "must be above cold_temperature"),
        ({"cold_temperature": "200 degC"}, "freez"),
        ({"charge_cutoff": 200}, "more than the span"),
        ({"standby": 3e5, "loss_coefficient": 1, "cycles": 1}, "no heat back"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(CspError, match=message):
        small(**change)
