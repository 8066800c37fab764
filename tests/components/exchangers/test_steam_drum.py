import numpy as np
import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import LimitError
from cspmodels.components import PID, FeedForward, SteamDrum
from cspmodels.media import Water
from cspmodels.studies import linearize


def drum():
    part = SteamDrum("drum", volume=40, area=20, metal_heat_capacity=5e7, heat="80 MW")
    return alone(part, {"inlet.T": "240 degC", "outlet.p": "100 bar", "level": 0}, medium=Water())


def released():
    """The drum with its flows as inputs, and its steady state."""
    sheet = drum()
    steady = sheet.solve()
    sheet.free("drum.outlet.p", "drum.level")
    sheet.fix({"drum.inlet.m": steady["drum.inlet.m"], "drum.outlet.m": steady["drum.inlet.m"]})
    return sheet, steady, steady["drum.inlet.m"]


def test_the_steady_state_matches_the_steam_tables():
    sheet = drum()
    steady = sheet.solve()
    assert steady["drum.outlet.m"] == pytest.approx(80e3 / (2725.5 - 1038.3), rel=1e-3)
    assert_conserves(steady, sheet.drum, 80e6)
    assert_derivatives(sheet, ["drum.outlet.m", "drum.mass"], ["drum.heat", "drum.outlet.p", "drum.residence_time"])


def test_shut_in_and_heated_it_follows_a_rigid_vessel():
    from CoolProp.CoolProp import PropsSI

    sheet, steady, _ = released()
    sheet.fix({"drum.inlet.m": 0, "drum.outlet.m": 0})
    run = sheet.simulate([0, 30], initial=steady)
    density = steady["drum.mass"] / 40
    u, T = (np.array([PropsSI(name, "P", p, "D", density, "Water") for p in run["drum.outlet.p"]]) for name in "UT")
    assert steady["drum.mass"] * np.diff(u) + 5e7 * np.diff(T) == pytest.approx(30 * 80e6, rel=1e-3)


def test_the_level_swells_before_it_falls_and_mass_and_energy_are_conserved():
    sheet, steady, flow = released()
    run = sheet.simulate([0, 10, 200], {"drum.outlet.m": flow + 10}, initial=steady, step=2)
    assert run["drum.level"][1] > 0.005
    assert run["drum.level"][2] < 0
    assert run["drum.mass"][-1] - steady["drum.mass"] == pytest.approx(-2000)
    heat = 200 * 80e6 + flow * run.integral("drum.inlet.h") - (flow + 10) * run.integral("drum.outlet.h")
    assert run["drum.stored_energy"][-1] - steady["drum.stored_energy"] == pytest.approx(heat, rel=1e-6)
    assert np.all(np.diff(run["drum.outlet.p"]) < 0)


def test_the_level_integrates_and_overfilling_is_refused():
    sheet, steady, flow = released()
    linear = linearize(steady, ["drum.inlet.m", "drum.outlet.m"], ["drum.level", "drum.outlet.p"])
    assert linear.poles[0] == pytest.approx(0, abs=1e-12)
    with pytest.raises(LimitError, match="drum is full"):
        sheet.simulate([0, 2000], {"drum.inlet.m": 2 * flow, "drum.heat": 9.5e7}, initial=steady, step=10)


def test_controllers_hold_level_and_pressure_through_a_change_of_load():
    sheet, _, flow = released()
    part = sheet.drum
    level = sheet.add(PID("level", part.level, part.inlet.m, setpoint=0, gain=100, integral_time=400, low=0, high=100))
    sheet.add(FeedForward("steam", part.outlet.m, level.feedforward))
    sheet.add(PID("firing", part.outlet.p, part.heat, setpoint=1e7, gain=40, integral_time=150, low=0, high=1.5e8))
    run = sheet.simulate([0, 100, 3000], {part.outlet.m: [flow, 1.2 * flow]}, step=20)
    assert run[part.level][-1] == pytest.approx(0, abs=1e-4)
    assert run[part.heat][[0, -1]] == pytest.approx([80e6, 96e6], rel=1e-3)
