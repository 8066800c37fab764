import casadi as ca
import pytest

from cspmodels.correlations import smooth_abs, smooth_max, smooth_min, smooth_step


def test_switches_are_exact_outside_their_bands():
    assert [smooth_step(x) for x in (-5, 0, 0.5, 1, 5)] == [0, 0, 0.5, 1, 1]
    assert [smooth_max(a, 2, 0.5) for a in (-9, 1.5, 2, 2.5, 9)] == [2, 2, 2 + 1.5 / 16, 2.5, 9]
    assert [smooth_min(a, 2, 0.5) for a in (-9, 2, 9)] == [-9, 2 - 1.5 / 16, 2]
    assert [smooth_abs(x, 1e-3) for x in (-5, 0)] == pytest.approx([5, 1e-3])


@pytest.mark.parametrize("function", [smooth_step, lambda x: smooth_max(x, 0, 1), lambda x: smooth_min(0, x, 1)])
@pytest.mark.parametrize("joint", [-1, 0, 1])
def test_two_derivatives_are_continuous_even_on_a_joint(function, joint):
    x = ca.SX.sym("x")
    f = ca.Function("f", [x], [ca.vertcat(function(x), *ca.hessian(function(x), x))])
    for side in (-1e-8, 1e-8):
        assert f(joint).full() == pytest.approx(f(joint + side).full(), abs=1e-5)
