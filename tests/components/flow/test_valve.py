import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import LimitError
from cspmodels.components import Valve
from cspmodels.media import ConstantCpLiquid


@pytest.fixture
def sheet():
    fixed = {"inlet.m": 2.0, "inlet.p": 5e5, "inlet.T": 300, "outlet.p": 4e5}
    return alone(Valve("valve"), fixed, medium=ConstantCpLiquid())


def test_a_design_finds_the_resistance(sheet):
    design = sheet.solve()
    assert design["valve.resistance"] == pytest.approx(1e5 * 996 / 4)
    assert_conserves(design, sheet.valve)
    assert_derivatives(sheet, ["valve.resistance"], ["valve.inlet.m", "valve.outlet.p"])


@pytest.mark.parametrize(("opening", "dp", "flow"), [(0.5, 1e5, 1.0), (1, 0.25e5, 1.0), (0, 1e5, 0), (1, 0, 0)])
def test_off_design_the_flow_goes_with_the_opening_and_the_root_of_the_drop(sheet, opening, dp, flow):
    sheet.off_design(sheet.solve())
    sheet.fix({"valve.opening": opening, "valve.outlet.p": 5e5 - dp})
    assert sheet.solve()["valve.inlet.m"] == pytest.approx(flow, abs=1e-6)


def test_it_cannot_raise_the_pressure(sheet):
    sheet.fix({"valve.outlet.p": 6e5})
    with pytest.raises(LimitError, match="at least 0"):
        sheet.solve()
