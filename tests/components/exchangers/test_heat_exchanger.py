import casadi as ca
import numpy as np
import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError, LimitError
from cspmodels.components import HeatExchanger
from cspmodels.media import ConstantCpLiquid, SolarSalt, Water

LIQUID = ConstantCpLiquid(cp=1000)
INLETS = {"hot.inlet.T": "100 degC", "cold.inlet.T": "20 degC", "hot.inlet.p": 2e5, "cold.inlet.p": 2e5}


def balanced(fixed, **options):
    """1 kW/K on both sides."""
    unit = HeatExchanger("unit", **options)
    return unit, alone(unit, INLETS | {"hot.inlet.m": 1, "cold.inlet.m": 1} | fixed, hot=LIQUID, cold=LIQUID)


def heating_water(hot, temperatures, pressure, **options):
    """1 kg/s of water; the temperatures are the hot side's in and out, then the water's, in °C."""
    unit = HeatExchanger("unit", **options)
    ends = ("hot.inlet.T", "hot.outlet.T", "cold.inlet.T", "cold.outlet.T")
    fixed = {end: T + 273.15 for end, T in zip(ends, temperatures, strict=True)}
    return unit, alone(
        unit, fixed | {"hot.inlet.p": 10e5, "cold.inlet.p": pressure, "cold.inlet.m": 1}, hot=hot, cold=Water()
    )


@pytest.mark.parametrize("given", [{"UA": 1e3}, {"heat": 4e4}, {"hot_end_difference": 40}, {"pinch": 40}])
def test_any_one_specification_gives_the_others_at_equal_end_differences(given):
    unit, sheet = balanced(given)
    state = sheet.solve()
    assert [state[unit.UA], state[unit.heat], state[unit.cold_end_difference]] == pytest.approx([1e3, 4e4, 40])
    assert_conserves(state, unit)


def test_the_first_two_derivatives_are_right_at_equal_end_differences():
    unit, sheet = balanced({"UA": 1e3})
    slopes = []
    for UA in (999, 1000, 1001):
        unit.fix({"UA": UA})
        slopes.append(sheet.solve().derivative(unit.heat, unit.UA))
    assert slopes[1] == pytest.approx(20)
    assert (slopes[2] - slopes[0]) / 2 == pytest.approx(-0.02, rel=1e-4)  # of Q = 80 UA / (1 + UA/1000)
    system = sheet.solve()._solver.system
    hessian = ca.Function("hessian", [system.x, system.p], [ca.hessian(ca.sum1(system.residual), system.x)[0]])
    assert np.isfinite(hessian(sheet.solve()._x, sheet.solve()._p).full()).all()


def test_a_failed_solve_changes_no_specification():
    unit, sheet = balanced({"heat": 9e4})
    with pytest.raises(CspError, match="cross"):
        sheet.solve()
    assert (unit.heat.value, unit.UA.value) == (9e4, None)
    unit.fix({"heat": 4e4})
    assert sheet.solve()[unit.UA] == pytest.approx(1e3)


@pytest.mark.parametrize("warm_start", [True, False])
def test_the_heat_goes_to_zero_with_the_cold_flow(warm_start):
    unit, sheet = balanced({"UA": 1e3})
    for flow, heat in ((1, 4e4), (1e-3, 80), (1e-6, 0.08), (0, 0)):
        if not warm_start:
            unit, sheet = balanced({"UA": 1e3})
        unit.fix({"cold.inlet.m": flow})
        state = sheet.solve()
        assert state[unit.heat] == pytest.approx(heat, rel=1e-3, abs=1e-6)
        assert state[unit.hot.outlet.T] == pytest.approx(373.15 - heat / 1e3, abs=1e-3)
        assert np.isfinite(list(state.gradient(unit.heat).values())).all()
    assert state.derivative(unit.heat, unit.cold.inlet.m) == pytest.approx(8e4, rel=1e-3)


def test_a_stopped_hot_stream_and_swapped_or_equal_inlets_are_regular():
    for change, heat in (
        ({"hot.inlet.m": 0, "load": None, "rated_flow": 1}, 0),
        ({"cold.inlet.T": "180 degC"}, -4e4),
        ({"cold.inlet.T": "100 degC"}, 0),
    ):
        unit, sheet = balanced({"UA": 1e3} | change)
        assert sheet.solve()[unit.heat] == pytest.approx(heat, abs=1e-3)


def test_a_crossing_at_the_bubble_point_is_refused_though_both_ends_are_clear():
    unit, sheet = heating_water(ConstantCpLiquid(cp=2400), (390, 250, 230, 370), 100e5)
    with pytest.raises(LimitError, match=r"cold side's bubble point, by 32\.0 K"):
        sheet.solve()
    unit.fix({"hot.outlet.T": "300 degC"})
    state = sheet.solve()
    assert state[unit.pinch] == pytest.approx(7.67, abs=0.02)
    assert state[unit.heat] == pytest.approx(2007e3, rel=1e-3)


def test_a_supercritical_exchanger_has_the_pinch_and_size_that_coolprop_gives():
    from CoolProp.CoolProp import PropsSI

    unit, sheet = heating_water(SolarSalt(), (600, 335, 307, 591), 301e5, sections=16)
    state = sheet.solve()
    T_water = np.linspace(307, 591, 400) + 273.15
    h = PropsSI("H", "P", 301e5, "T", T_water, "Water")
    T_salt = np.linspace(335, 600, 400)
    h_salt = 1443 * T_salt + 0.086 * T_salt**2
    gap = np.interp((h - h[0]) / np.ptp(h), (h_salt - h_salt[0]) / np.ptp(h_salt), T_salt) + 273.15 - T_water
    assert state[unit.pinch] == pytest.approx(gap.min(), abs=0.1)
    assert state[unit.UA] == pytest.approx(np.trapezoid(1 / gap, h), rel=0.01)
    profile = unit.profile(state)
    assert (profile.hot - profile.cold).to_numpy() == pytest.approx(np.interp(profile.index, h - h[0], gap), abs=0.05)

    sheet.off_design(state)
    assert sheet.solve()[unit.heat] == pytest.approx(state[unit.heat])


@pytest.mark.parametrize("sections", [2, 16])
def test_an_inner_crossing_is_refused_with_its_place(sections):
    _, sheet = heating_water(SolarSalt(), (600, 312, 307, 560), 301e5, sections=sections)
    with pytest.raises(LimitError, match=r"(?s)cross inside.*cold stream is at 3[4-7]\d °C"):
        sheet.solve()


def test_rating_follows_the_effectiveness_and_the_pressure_loss_the_flow():
    unit, sheet = balanced({"heat": 4e4, "hot_dp": 1e4})
    sheet.off_design(sheet.solve())
    unit.fix({"hot.inlet.m": 0.5})
    state, decay = sheet.solve(), np.exp(-0.5 * 1e3 * 0.5**0.8 / 500)
    assert state[unit.heat] == pytest.approx(500 * 80 * (1 - decay) / (1 - 0.5 * decay), rel=1e-5)
    assert state[unit.hot.outlet.p] == pytest.approx(2e5 - 2500)
    assert_derivatives(sheet, [unit.heat, unit.pinch], [unit.UA, unit.hot.inlet.m, unit.cold.inlet.T])


def test_metal_delays_the_outlets_and_keeps_the_heat_that_they_miss():
    unit, sheet = balanced({"UA": 1e3}, metal_mass=400, metal_cp=500)
    before = sheet.solve()
    assert before[unit.heat] == pytest.approx(4e4)
    run = sheet.simulate([0, 100, 2000], {unit.hot.inlet.T: [413.15] * 2}, initial=before)
    assert run[unit.cold.outlet.T] == pytest.approx(333.15 + 20 * (1 - np.exp(-run.times / 100)), abs=0.01)
    missed = sum(run.integral(side.inlet.h) - run.integral(side.outlet.h) for side in (unit.hot, unit.cold))
    assert missed == pytest.approx(400 * 500 * 20, rel=1e-5)  # the mean of the inlets has risen by 20 K
    assert run[unit.stored_energy][-1] - before[unit.stored_energy] == pytest.approx(missed)


def test_metal_at_a_wet_outlet_is_refused():
    unit, sheet = heating_water(ConstantCpLiquid(cp=2400), (390, 330, 230, 370), 100e5, metal_mass=100)
    unit.fix({"cold.outlet.T": None, "cold.outlet.x": 0.5})
    with pytest.raises(CspError, match="leaves wet"):
        sheet.solve()


@pytest.mark.parametrize("options", [{"sections": 0}, {"metal_mass": -1}, {"UA": -1}])
def test_bad_input_is_refused(options):
    with pytest.raises(CspError, match="cannot be"):
        HeatExchanger("unit", **options)


def test_it_can_be_sized_by_effectiveness():
    unit = HeatExchanger("unit", effectiveness=0.75)
    state = {"hot.inlet.T": 400, "cold.inlet.T": 300, "hot.inlet.m": 1, "cold.inlet.m": 1}
    liquid = ConstantCpLiquid(1000)
    sheet = alone(unit, state | {"hot.inlet.p": 1e5, "cold.inlet.p": 1e5}, hot=liquid, cold=liquid)
    design = sheet.solve()
    assert (design[unit.heat], design[unit.UA]) == pytest.approx((75e3, 3e3))  # ε = NTU / (1 + NTU)
    sheet.off_design(design).fix({unit.cold.inlet.m: 0.5})
    assert sheet.solve()[unit.effectiveness] == pytest.approx(0.97447, rel=1e-4)  # at NTU 6, and a ratio of 0.5
