import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels.components import Governor
from cspmodels.media import Water


@pytest.mark.parametrize(
    ("holding", "floor", "turbine", "boiler"),
    [(0, 0, 40, 40), (1, 0, 40, 100), (0.5, 0, 40, 70), (0, 0.6, 40, 60), (0, 0.6, 80, 80), (0.5, 0.6, 40, 70)],
)
def test_the_boilers_pressure_slides_or_is_held(holding, floor, turbine, boiler):
    governor = Governor("governor", holding=holding, floor=floor)
    sheet = alone(governor, {"inlet.m": 10.0, "inlet.T": 750.0, "outlet.p": 1e7}, medium=Water())
    design = sheet.solve()
    assert design[governor.inlet.p] == pytest.approx(1e7)
    sheet.off_design(design).fix({governor.outlet.p: turbine * 1e5})
    solution = sheet.solve()
    assert solution[governor.inlet.p] == pytest.approx(boiler * 1e5)
    assert_conserves(solution, governor)
    assert_derivatives(sheet, [governor.inlet.p, governor.outlet.T], [governor.outlet.p, governor.inlet.T], rel=1e-4)
