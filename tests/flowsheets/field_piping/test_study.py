import pytest

from cspmodels import CspError
from cspmodels.components import HeaderNetwork
from cspmodels.flowsheets import build, run
from cspmodels.flowsheets.field_piping.parameters import FIXED

SMALL = {"thermal_power": 12e6, "sizing": "velocity"}


def small(**changes):
    return run("field-piping", "30mw-i", **(SMALL | changes))


def test_the_tables_add_up_to_the_results_and_all_is_written(tmp_path):
    report = small(sizing="economic", network="on")
    results, tables = report.results, report.tables
    assert results["loops"] == 6
    assert tables["bill_of_materials"]["cost_usd"].sum() == pytest.approx(results["capital_cost_usd"])
    assert tables["bill_of_materials"].loc["ball joint", "quantity"] == 6 * 18
    pressure = tables["pressure_profile"]["pressure_bar"]
    assert pressure.iloc[0] == pressure.iloc[-1].round(9) == results["return_pressure_bar"] == 15
    assert pressure.max() - pressure.min() == pytest.approx(results["pressure_drop_bar"])
    assert tables["loops"]["unbalanced_flow_kg_s"].max() == results["most_unbalanced_flow_kg_s"]
    report.write(tmp_path)
    assert {"layout.png", "pressure_profile.png", "bill_of_materials.csv"} <= {path.name for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    ("result", "choices"),
    [
        ("equivalent_cost_usd", {"sizing": "economic"}),
        ("least_valve_opening", {"network": "on"}),
        ("least_unbalanced_flow_kg_s", {"network": "on"}),
    ],
)
def test_gradients_match_differences(result, choices):
    report = small(gradient=result, **choices)
    for name in ("thermal_power", "hot_temperature"):
        value = report.parameters[name]
        up, down = (small(**choices, **{name: value * (1 + step)}).results[result] for step in (1e-5, -1e-5))
        noise = 1e-6 * report.results[result] / value
        assert report.gradient[name] == pytest.approx((up - down) / (2e-5 * value), rel=1e-4, abs=noise), name


def test_every_number_moves_the_cost_of_some_field():
    hot = {"fluid": "solar-salt", "hot_temperature": "565 degC", "cold_temperature": "420 degC", "joint": "hose"}
    gradients = [small(gradient="equivalent_cost_usd", **choices).gradient for choices in ({}, hot)]
    gradients.append(small(gradient="capital_cost_usd_m2").gradient)
    assert [name for name in FIXED if not any(gradient[name] for gradient in gradients)] == ["largest_tank"]
    assert small(largest_tank=10).results["tanks"] > small().results["tanks"]


def test_a_fluid_that_cannot_stand_the_report_s_temperatures_gets_lower_ones():
    report = small(fluid="dowtherm-q")
    assert report.parameters["hot_temperature"] == pytest.approx(273.15 + 330)
    assert report.warnings == []


def test_a_field_that_overheats_without_balancing_is_still_balanced():
    report = small(network="on", velocity=9, receiver_bore=0.2, thermal_power=16e6)
    assert "cannot run without balancing" in report.warnings[-1]
    assert "least_unbalanced_flow_kg_s" not in report.results
    assert 0 < report.results["least_valve_opening"] < 1


def test_build_gives_the_layout_or_its_network():
    assert build("field-piping", "30mw-i", **SMALL).solve()["pump_power"] == pytest.approx(
        1e6 * small().results["pump_power_MW"]
    )
    assert isinstance(build("field-piping", "30mw-i", network="on", **SMALL), HeaderNetwork)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"thermal_power": 1e6}, "makes 0 loops"),
        ({"sizing": "economic", "velocity": 3}, "velocity has no part"),
        ({"cold_temperature": "400 degC"}, "must be above the cold one"),
        ({"cold_temperature": "393 degC"}, "must be above the cold one"),
        ({"fluid": "solar-salt", "cold_temperature": "200 degC"}, "freezes"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(CspError, match=message):
        small(**changes)
