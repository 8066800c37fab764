import pytest
from CoolProp.CoolProp import PropsSI
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError
from cspmodels.components import Pump
from cspmodels.media import Water


def feed_pump(**changes):
    pump = Pump("pump", efficiency=0.8)
    state = {"inlet.m": 50.0, "inlet.p": 8e5, "inlet.T": 430.0, "outlet.p": 1e7}
    return alone(pump, state | changes, medium=Water()), pump


def test_its_power_is_the_isentropic_rise_over_the_efficiency():
    sheet, pump = feed_pump()
    solution = sheet.solve()
    h, s = PropsSI(["H", "S"], "P", 8e5, "T", 430, "Water")
    assert solution[pump.power] == pytest.approx(50 * (PropsSI("H", "P", 1e7, "S", s, "Water") - h) / 0.8, rel=1e-3)
    assert_conserves(solution, pump, solution[pump.shaft.power])
    assert_derivatives(sheet, [pump.power], [pump.efficiency, pump.outlet.p, pump.inlet.T], rel=1e-4)


@pytest.mark.parametrize(("intercept", "relative_efficiency"), [(0.0, 0.75), (-0.4, 0.65)])
def test_at_half_flow_it_follows_lippkes_parabola(intercept, relative_efficiency):
    sheet, pump = feed_pump(curve_intercept=intercept)
    design = sheet.solve()
    sheet.off_design(design).fix({pump.inlet.m: 25.0})
    assert sheet.solve()[pump.power] == pytest.approx(design[pump.power] / 2 / relative_efficiency)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"outlet.p": 7e5}, "pressure falls"), ({"inlet.T": None, "inlet.x": 0.1}, "draws vapour")],
)
def test_it_refuses_what_no_pump_can_do(changes, cause):
    with pytest.raises(CspError, match=cause):
        feed_pump(**changes)[0].solve()
