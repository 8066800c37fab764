import pytest
from CoolProp.HumidAirProp import HAPropsSI
from ladder import alone, assert_conserves, assert_derivatives
from scipy.integrate import quad

from cspmodels import CspError
from cspmodels.components import WetCoolingTower
from cspmodels.media import ConstantCpLiquid

DUTY = {"inlet.m": 1500, "inlet.p": 101325, "inlet.T": 311, "wet_bulb": 293, "dry_bulb": 303, "approach": 5}


def tower(**changes):
    return alone(WetCoolingTower("t"), DUTY | changes, medium=ConstantCpLiquid())


def test_the_design_follows_section_4_9_1():
    sheet = tower()
    state = sheet.solve()
    G, h_in = state["t.rated_air_flow"], HAPropsSI("H", "T", 303, "B", 293, "P", 101325)

    def saturated(T):
        return HAPropsSI("H", "T", T, "R", 1, "P", 101325)

    merkel, _ = quad(lambda T: 4180 / (saturated(T) - h_in - 4180 * 1500 / G * (T - 298)), 298, 311)
    area = max(1500 / 12000, G / 7800) * 3600
    height = merkel * 1500 * 3600 / area / 1600
    assert pytest.approx(1500 * 4180 * 13 / (saturated(304.5) - h_in), rel=0.05) == G  # eq. 4.73 has no make-up water
    ours = [state[f"t.{name}"] for name in ("merkel_number", "plan_area", "fill_height", "pump_power", "fan_power")]
    fan = 750 * 60 * G * HAPropsSI("V", "T", 303, "B", 293, "P", 101325) / 226.5
    assert ours == pytest.approx([merkel, area, height, 1500 * 9.807 * (height + 3) / 0.75, fan], rel=0.005)
    assert 0.8 < state["t.evaporation"] * 2.44e6 / state["t.heat"] < 1.1
    assert_conserves(state, sheet.t, -state["t.heat"])
    assert_derivatives(
        sheet, ["t.fill_height", "t.fan_power", "t.water_use"], ["t.approach", "t.wet_bulb", "t.inlet.m"]
    )


def test_off_design_keeps_the_tower_and_follows_the_air():
    sheet = tower()
    design = sheet.solve()
    assert sheet.off_design(design).solve()["t.approach"] == pytest.approx(5)
    outlets = []
    for speed in (1.0, 0.5, 0.05):
        sheet.fix({"t.fan_speed": speed, "t.wet_bulb": 288})
        state = sheet.solve()
        outlets.append(state["t.outlet.T"])
        assert state["t.pump_power"] == pytest.approx(design["t.pump_power"])
    assert 293 < outlets[0] < 298 < outlets[1] < outlets[2] < 311


@pytest.mark.parametrize("changes", [{"approach": -1}, {"approach": 20}, {"dry_bulb": 290}, {"inlet.T": 350}])
def test_impossible_duties_are_refused(changes):
    with pytest.raises(CspError, match=r"\bt[.: ]"):
        tower(**changes).solve()
