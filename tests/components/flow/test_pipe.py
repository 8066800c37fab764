import math

import fluids
import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import LimitError
from cspmodels.components import Pipe
from cspmodels.media import Air, ConstantCpLiquid


def made(medium=None, m=10.0, **fixed):
    pipe = Pipe("pipe", length=200, diameter=0.08, **fixed)
    return pipe, alone(pipe, {"inlet.m": m, "inlet.p": 5e5, "inlet.T": 350}, medium=medium or ConstantCpLiquid())


@pytest.mark.parametrize("m", [0.05, 10.0], ids=["laminar", "turbulent"])
def test_friction_matches_fluids(m):
    pipe, sheet = made(m=m, fittings=3)
    fittings = fluids.dP_from_K(3, 996, m / 996 / (math.pi / 4 * 0.08**2))
    expected = fluids.one_phase_dP(m, 996, 8e-4, 0.08, 4.6e-5, 200) + fittings
    assert sheet.solve()[pipe.dp] == pytest.approx(expected, rel=0.012)


def test_the_fluid_cools_exponentially():
    pipe, sheet = made(m=0.1, loss_coefficient=2, ambient_temperature=290)
    solution = sheet.solve()
    assert solution[pipe.outlet.T] == pytest.approx(290 + 60 * math.exp(-400 / 418))
    assert_conserves(solution, pipe, -solution[pipe.heat_loss])
    assert_derivatives(sheet, [pipe.dp, pipe.heat_loss], [pipe.inlet.m, pipe.diameter, pipe.loss_coefficient])


def test_a_stopped_pipe_is_at_ambient_temperature_and_has_no_drop():
    pipe, sheet = made(m=0, loss_coefficient=2, ambient_temperature=290)
    solution = sheet.solve()
    assert (solution[pipe.outlet.T], solution[pipe.dp], solution[pipe.heat_loss]) == pytest.approx((290, 0, 0))


@pytest.mark.parametrize("sought", ["inlet.m", "diameter"])
def test_a_drop_finds_the_flow_or_the_diameter(sought):
    pipe, sheet = made()
    first = sheet.solve()
    other, again = made()
    other.fix({sought: None, "dp": first[pipe.dp]})
    assert again.solve()[f"pipe.{sought}"] == pytest.approx(first[f"pipe.{sought}"])


def test_a_gas_that_expands_much_is_warned_of_and_a_drop_beyond_the_pressure_refused():
    pipe, sheet = made(Air(), m=0.3)
    assert sheet.solve().warnings == []
    pipe.fix({"inlet.m": 0.9})
    assert "friction lowers the density" in sheet.solve().warnings[0]
    pipe.fix({"inlet.m": 5})
    with pytest.raises(LimitError, match="must be above 0"):
        sheet.solve()
