import pytest
from CoolProp.CoolProp import PropsSI
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError
from cspmodels.components import FeedwaterHeater
from cspmodels.components.exchangers.zoned_feedwater_heater import ZonedFeedwaterHeater
from cspmodels.media import Water

#: The third heater of Abengoa's (2010) figure 16.
STREAMS = {"inlet.p": 23.49e5, "inlet.h": 3427.3e3, "drain1.m": 66.876, "drain1.p": 50.8e5, "drain1.h": 980.8e3}
STREAMS |= {"water.inlet.m": 350.0, "water.inlet.p": 320.5e5, "water.inlet.h": 777.3e3, "water_dp": 1.5e5}


def plain(**changes):
    heater = FeedwaterHeater("heater", drains=1, terminal_difference=2.8)
    return alone(heater, STREAMS | changes, medium=Water(), water=Water()), heater


def zoned(**changes):
    heater = ZonedFeedwaterHeater("heater", drains=1, terminal_difference=-1.7, drain_approach=5.6)
    return alone(heater, STREAMS | changes, medium=Water(), water=Water()), heater


def test_a_plain_heater_draws_what_it_condenses():
    sheet, heater = plain()
    solution = sheet.solve()
    T_sat, liquid = PropsSI(["T", "H"], "P", 23.49e5, "Q", 0, "Water")
    duty = 350 * (PropsSI("H", "P", 319e5, "T", T_sat - 2.8, "Water") - 777.3e3)
    assert solution[heater.inlet.m] == pytest.approx((duty - 66.876 * (980.8e3 - liquid)) / (3427.3e3 - liquid), 1e-3)
    assert solution[heater.outlet.x] == pytest.approx(0, abs=1e-8)


def test_a_zoned_heater_matches_a_published_heat_balance():
    sheet, heater = zoned()
    solution = sheet.solve()
    assert solution[heater.inlet.m] == pytest.approx(19.812, rel=0.005)
    assert solution[heater.outlet.h] == pytest.approx(785.7e3, abs=1e3)
    assert solution[heater.water.outlet.h] == pytest.approx(964.1e3, abs=1e3)
    liquid = PropsSI("H", "P", 23.49e5, "Q", 0, "Water")
    cooling = solution[heater.outlet.m] * (liquid - solution[heater.outlet.h])
    assert solution[heater.drain_cooler_heat] == pytest.approx(cooling, rel=1e-4)


def test_the_extraction_line_lowers_the_shells_pressure():
    sheet, heater = zoned(steam_loss=0.05)
    T_sat = PropsSI("T", "P", 0.95 * 23.49e5, "Q", 0, "Water")
    assert sheet.solve()[heater.water.outlet.T] == pytest.approx(T_sat + 1.7, abs=0.01)


@pytest.mark.parametrize("make", [plain, zoned])
def test_off_design_it_conserves_and_closes_its_valve_on_hot_drains(make):
    sheet, heater = make()
    design = sheet.solve()
    assert sheet.off_design(design).solve()[heater.inlet.m] == pytest.approx(design[heater.inlet.m])
    heater.fix({"water.inlet.m": 175.0, "drain1.m": 33.0})
    half = sheet.solve()
    assert half[heater.terminal_difference] < design[heater.terminal_difference]
    assert_conserves(half, heater)
    assert_derivatives(sheet, [heater.inlet.m, heater.outlet.h], [heater.inlet.p, heater.water.inlet.m], rel=1e-4)
    heater.fix({"drain1.h": 2500e3})
    flooded = sheet.solve()
    assert flooded[heater.inlet.m] == pytest.approx(0, abs=1e-9)
    assert "non-return valve" in " ".join(flooded.warnings)
    assert_conserves(flooded, heater)


@pytest.mark.parametrize(
    ("make", "changes"),
    [
        (plain, {"terminal_difference": -1.7}),
        (zoned, {"inlet.h": 2700e3}),  # wet steam cannot heat water above its own temperature
        (zoned, {"drain_approach": -1.0}),
        (zoned, {"drain_approach": 60.0}),
        (zoned, {"drain1.p": 20e5}),
    ],
)
def test_it_refuses_an_impossible_design(make, changes):
    with pytest.raises(CspError, match="heater"):
        make(**changes)[0].solve()
