import math

import pytest
from CoolProp.CoolProp import PropsSI
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError
from cspmodels.components import Turbine, TurbineStage
from cspmodels.media import Water

STEAM = {"inlet.m": 50.0, "inlet.p": 9e6, "inlet.T": 780.0, "outlet.p": 1e6}
H, S = PropsSI(["H", "S"], "P", 9e6, "T", 780, "Water")


def ideal_drop(p):
    return H - PropsSI("H", "P", p, "S", S, "Water")


@pytest.mark.parametrize("p", [1e6, 8e3], ids=["dry", "wet"])
def test_a_stage_gives_its_share_of_the_isentropic_drop(p):
    stage = TurbineStage("stage", efficiency=0.85)
    sheet = alone(stage, STEAM | {"outlet.p": p}, medium=Water())
    solution = sheet.solve()
    assert solution[stage.power] == pytest.approx(50 * 0.85 * ideal_drop(p), rel=1e-4)
    assert_conserves(solution, stage, solution[stage.shaft.power])
    assert_derivatives(sheet, [stage.power, stage.flow_constant], [stage.inlet.T, stage.inlet.p], rel=1e-4)


def test_off_design_a_stage_follows_stodola_and_bartlett():
    stage = TurbineStage("stage", efficiency=0.85)
    sheet = alone(stage, STEAM, medium=Water())
    sheet.off_design(sheet.solve()).fix({stage.inlet.m: 25.0})
    half = sheet.solve()
    p = half[stage.inlet.p]
    swallowed = [math.sqrt((q**2 - 1e12) * PropsSI("D", "P", q, "T", 780, "Water") / q) for q in (p, 9e6)]
    assert swallowed[0] / swallowed[1] == pytest.approx(0.5, rel=1e-4)
    h, s = PropsSI(["H", "S"], "P", p, "T", 780, "Water")
    efficiency = half[stage.power] / 25 / (h - PropsSI("H", "P", 1e6, "S", s, "Water"))
    assert efficiency == pytest.approx(0.85 * (1 - 0.041), rel=1e-4)
    sheet.fix({stage.inlet.m: 80.0})
    assert "far beyond the curve" in " ".join(sheet.solve().warnings)


def test_a_stage_does_not_compress():
    with pytest.raises(CspError):
        alone(TurbineStage("stage", efficiency=0.85), STEAM | {"outlet.p": 1e7}, medium=Water()).solve()


def casing():
    turbine = Turbine("turbine", stages=3, efficiency=0.85)
    return alone(turbine, STEAM | {"extraction1.m": 5.0, "extraction2.m": 3.0}, medium=Water()), turbine


def test_a_casing_divides_the_drop_equally_on_one_expansion_line():
    sheet, turbine = casing()
    solution = sheet.solve()
    for number, port in enumerate(turbine.extractions, start=1):
        assert ideal_drop(solution[port.p]) == pytest.approx(number / 3 * ideal_drop(1e6), rel=1e-4)
    assert solution[turbine.outlet.m] == pytest.approx(42)
    assert solution[turbine.power] == pytest.approx((50 + 45 + 42) * 0.85 * ideal_drop(1e6) / 3, rel=1e-4)
    assert_derivatives(sheet, [turbine.power], [turbine.efficiency, turbine.extraction1.m, turbine.outlet.p], rel=1e-4)


def test_a_chosen_extraction_pressure_slides_off_design():
    sheet, turbine = casing()
    turbine.fix({"drop_share1": None, "extraction1.p": 6e6})
    design = sheet.solve()
    assert sheet.off_design(design).solve()[turbine.power] == pytest.approx(design[turbine.power])
    turbine.fix({"inlet.m": 25.0, "extraction1.m": 2.5, "extraction2.m": 1.5, "outlet.p": 5e5})
    assert sheet.solve()[turbine.extraction1.p] == pytest.approx(3e6, rel=0.03)


@pytest.mark.parametrize("stages", [0, 1.5, "2"])
def test_the_number_of_stages_is_checked(stages):
    with pytest.raises(CspError, match="whole number"):
        Turbine("turbine", stages=stages)
