import pytest
from CoolProp.CoolProp import PropsSI

from cspmodels import CspError
from cspmodels.flowsheets import run
from cspmodels.flowsheets.rankine.abengoa import SUBCRITICAL
from cspmodels.flowsheets.rankine.cycle import HeatedLayout, SteamCycle
from cspmodels.flowsheets.rankine.regenerative import Layout, RegenerativeCycle
from cspmodels.flowsheets.rankine.study import DESIGNS, Rankine
from cspmodels.media import Hitec, SolarSalt


def specified(layout):
    cycle = RegenerativeCycle("", layout)
    cycle.fix({"gross_power": 50e6, "generator.efficiency": 1.0, "condenser.inlet.p": 1e4})
    cycle.fix({cycle.hp.inlet.p: 1e7, cycle.hp.inlet.T: 780.0, cycle.hp.efficiency: 0.85, cycle.lp.efficiency: 0.85})
    cycle.fix({f"{pump}_pump.efficiency": 0.8 for pump in ("feed", "condensate")[: 1 + layout.deaerator]})
    if layout.reheat_after is not None:
        cycle.fix({"reheat_ratio": 0.2, "lp.inlet.T": 780.0})
    for heater in cycle.heaters:
        heater.fix({"terminal_difference": 3.0} | ({"drain_approach": 5.0} if layout.zoned else {}))
    return cycle


def test_with_no_heaters_it_is_the_textbook_cycle():
    h3, s3 = PropsSI(["H", "S"], "P", 1e7, "T", 780, "Water")
    h1, s1 = PropsSI(["H", "S"], "P", 1e4, "Q", 0, "Water")
    h2 = h1 + (PropsSI("H", "P", 1e7, "S", s1, "Water") - h1) / 0.8
    work = 0.85 * (h3 - PropsSI("H", "P", 1e4, "S", s3, "Water"))
    solution = specified(Layout(deaerator=False)).solve()
    assert solution["gross_power"] / solution["heat_input"] == pytest.approx(work / (h3 - h2), rel=1e-4)


@pytest.mark.parametrize(
    "layout",
    [
        Layout(),
        Layout(2, deaerator=False),
        Layout(1, 2),
        Layout(0, 1, reheat_after=0),
        Layout(1, 0, reheat_after=2),
        Layout(2, 3, zoned=True),
        Layout(4, 5, reheat_after=3, zoned=True),
    ],
    ids=str,
)
def test_any_layout_solves_cold_conserves_energy_and_slides(layout):
    cycle = specified(layout)
    design = cycle.solve()
    cycle.off_design(design).fix({"gross_power": 25e6})
    half = cycle.solve()
    for solution in (design, half):
        out = solution["net_power"] + solution["generator.loss"] - solution["condenser.heat"]
        assert out == pytest.approx(solution["heat_input"], rel=1e-8)
        assert all(solution[port.m] > 0 for port in cycle.extractions)
    assert len(cycle.extractions) == layout.extractions
    assert 0.5 < half[cycle.hp.inlet.p] / 1e7 < 0.62


def test_extraction_pressures_can_be_chosen():
    cycle = specified(Layout(1, 1))
    cycle.choose_extractions((30e5, "5 bar", 1e5))
    assert cycle.solve()["deaerator.outlet.p"] == pytest.approx(5e5)
    with pytest.raises(CspError, match="3 extractions"):
        cycle.choose_extractions((30e5, 5e5))


@pytest.mark.parametrize(
    "options", [{"high_heaters": -1}, {"low_heaters": 1.5}, {"reheat_after": 2}, {"low_heaters": 1, "deaerator": False}]
)
def test_an_impossible_layout_is_refused(options):
    with pytest.raises(CspError):
        Layout(**options)


def test_a_steam_generator_needs_its_reheater():
    with pytest.raises(CspError, match="RegenerativeCycle"):
        SteamCycle("", SolarSalt(), HeatedLayout(1, 1))


def test_blowdown_closes_the_balance_and_the_feed_is_kept_warm_at_low_load():
    cycle = SteamCycle("", SolarSalt(), SUBCRITICAL.layout)
    cycle.fix(SUBCRITICAL.specification())
    design = cycle.solve()
    assert design["blowdown_loss"] == pytest.approx(3.544 * (1517.1e3 - 65.4e3), rel=0.01)  # figure 10
    assert design["feed_warmer.inlet2.m"] == pytest.approx(0, abs=1e-9)
    cycle.off_design(design).fix({"flow_fraction": 0.25})
    low = cycle.solve()
    assert low["preheater.cold.inlet.T"] == pytest.approx(503.15, abs=0.5)
    assert low["governor.inlet.p"] == pytest.approx(75e5)
    out = low["net_power"] + low["generator.loss"] + low["blowdown_loss"] - low["condenser.heat"]
    assert out == pytest.approx(low["inlet.m"] * (low["inlet.h"] - low["outlet.h"]), rel=1e-8)


@pytest.mark.parametrize("preset", DESIGNS)
def test_each_preset_runs_over_its_range_and_has_exact_gradients(preset):
    design = run("rankine", preset)
    hot = design.parameters["htf_temperature"]
    for flow, colder, bar in ((1.05, -10, 0.04), (1.05, 60, 0.2), (0.25, 60, 0.04), (0.25, -10, 0.2)):
        point = {"htf_flow_fraction": flow, "htf_temperature": hot - colder, "condenser_pressure": bar * 1e5}
        results = run("rankine", preset, **point).results
        generator_loss = results["heat_input_MW"] - results["heat_rejected_MW"] - results["net_power_MW"]
        assert 0.01 < generator_loss / results["gross_power_MW"] < 0.09
        assert (results["live_steam_pressure_bar"] < 0.4 * design.results["live_steam_pressure_bar"]) == (flow < 1)

    report = run("rankine", preset, gradient="net_power_MW", htf_flow_fraction=0.6)
    for name in ("live_steam_pressure", "design_htf_temperature", "htf_temperature", "design_condenser_pressure"):
        value = report.parameters[name]
        up, down = (
            run("rankine", preset, htf_flow_fraction=0.6, **{name: value * k}).results["net_power_MW"]
            for k in (1 + 1e-5, 1 - 1e-5)
        )
        assert report.gradient[name] == pytest.approx((up - down) / (2e-5 * value), rel=1e-3), name
    # The floor acts only at a lower load.
    assert {name for name, slope in report.gradient.items() if slope == 0} <= {"pressure_floor"}
    assert report.parameters.keys() == Rankine.presets[preset].keys()


@pytest.mark.parametrize(("preset", "bar"), [("subcritical", 100), ("supercritical-low", 250)])
def test_a_lower_design_pressure_costs_efficiency(preset, bar):
    lower = run("rankine", preset, live_steam_pressure=bar * 1e5, gross_power=1e8).results["gross_efficiency"]
    assert 0 < run("rankine", preset).results["gross_efficiency"] - lower < 0.02


def test_the_fluid_may_be_an_object():
    assert run("rankine", fluid=Hitec()).results == pytest.approx(run("rankine", fluid="hitec").results)


@pytest.mark.parametrize(
    ("preset", "changes", "cause"),
    [
        ("padilla2011", {"blowdown": 0.01}, "no part"),
        ("padilla2011", {"layout": "subcritical"}, "as the preset"),
        ("supercritical-high", {"fluid": "solar-salt"}, "no part"),
        ("subcritical", {"lp_extraction2_pressure": "8 bar"}, "below lp_extraction1_pressure"),
        ("subcritical", {"htf_temperature": "700 degC"}, "limit"),
        ("subcritical", {"live_steam_temperature": "580 degC"}, "superheater"),
        ("subcritical", {"pressure_floor": 0, "htf_flow_fraction": 0.15}, "freez"),
    ],
)
def test_mistakes_are_named(preset, changes, cause):
    with pytest.raises(CspError, match=cause):
        run("rankine", preset, **changes)
