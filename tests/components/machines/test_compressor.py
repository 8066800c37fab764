import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import LimitError
from cspmodels.components import Compressor
from cspmodels.media import CO2

DENSE = {"inlet.m": 50, "inlet.p": 77e5, "inlet.T": 305.15, "outlet.p": 200e5}


def compressor(fixed):
    return alone(Compressor("compressor", efficiency=0.89), fixed, medium=CO2())


@pytest.mark.parametrize(("p", "T"), [(77e5, 305.15), (74e5, 304.4), (20e5, 320)])
def test_its_work_is_coolprops_and_is_conserved(p, T):
    from CoolProp.CoolProp import PropsSI

    sheet = compressor(DENSE | {"inlet.p": p, "inlet.T": T})
    state = sheet.solve()
    h, s = (PropsSI(name, "P", p, "T", T, "CO2") for name in "HS")
    ideal = PropsSI("H", "P", 200e5, "S", s, "CO2") - h
    assert state["compressor.power"] == pytest.approx(50 * ideal / 0.89, rel=2e-3)
    assert_conserves(state, sheet.compressor, state["compressor.shaft.power"])
    assert state.warnings == []


def test_derivatives():
    fixed = [f"compressor.{name}" for name in (*DENSE, "efficiency")]
    assert_derivatives(compressor(DENSE), ["compressor.power", "compressor.outlet.T"], fixed, rel=1e-4)


def test_its_efficiency_holds_off_design():
    sheet = compressor(DENSE)
    design = sheet.solve()
    sheet.off_design(design).fix({"compressor.inlet.m": 25})
    assert sheet.solve()["compressor.power"] == pytest.approx(design["compressor.power"] / 2)


def test_a_wet_inlet_is_a_warning_and_a_falling_pressure_an_error():
    wet = compressor({"inlet.m": 1, "inlet.p": 60e5, "inlet.x": 0.8, "outlet.p": 200e5}).solve()
    assert "wet vapour" in wet.warnings[0]
    with pytest.raises(LimitError, match="falls across the compressor"):
        compressor(DENSE | {"outlet.p": 76e5}).solve()
