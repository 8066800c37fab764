import casadi as ca
import ht
import numpy as np
import pytest

from cspmodels import correlations as c


@pytest.mark.parametrize(("a", "b"), [(40, 10), (10, 10.19), (10, 10.21), (1e-3, 50)])
def test_log_mean(a, b):
    assert c.log_mean(a, b) == pytest.approx(ht.LMTD(100 + a, 50 + b, 50, 100), rel=1e-9)


def test_log_mean_of_equal_ends_has_its_derivatives():
    a = ca.SX.sym("a")
    curvature, slope = ca.hessian(c.log_mean(a, 10), a)
    assert [float(x) for x in ca.Function("f", [a], [slope, curvature])(10)] == pytest.approx([0.5, -1 / 60])


@pytest.mark.parametrize("NTU", [0.1, 2, 30])
@pytest.mark.parametrize("ratio", [0, 0.5, 0.9999, 1])
def test_counterflow_effectiveness_of_either_stream(NTU, ratio):
    theirs = ht.effectiveness_from_NTU(NTU, ratio, "counterflow")
    assert c.counterflow_effectiveness(NTU, ratio) == pytest.approx(theirs)
    if ratio:
        assert c.counterflow_effectiveness(NTU * ratio, 1 / ratio) == pytest.approx(theirs * ratio)


def test_radiation_has_no_negative_root():
    assert c.radiation(600, 300) == pytest.approx(ht.q_rad(1, 600, 300), rel=1e-5)
    assert c.radiation(-300, 300) < 0


@pytest.mark.parametrize("h", [10, 55, 100])
def test_fin_efficiency(h):
    exact = ht.fin_efficiency_Kern_Kraus(0.0254, 0.057, 3.3e-4, 238, h)
    assert c.annular_fin_efficiency(h, 238, 3.3e-4, 0.0127, 0.0285) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(("R", "L"), [(1.5, 1.0), (2.0, 5.0), (1.64, 4000.0)])
def test_annulus_view_factors_match_traced_rays(R, L, rays=200_000):
    z, turn, square = np.random.default_rng(0).random((3, rays))
    inward, side, along = np.sqrt(1 - square), *(np.sqrt(square) * f(2 * np.pi * turn) for f in (np.cos, np.sin))
    flat = inward**2 + side**2
    discriminant = (R * inward) ** 2 - flat * (R**2 - 1)
    hits = discriminant > 0
    distance = np.where(hits, R * inward - np.sqrt(np.abs(discriminant)), 2 * R * inward) / flat
    within = np.abs(z * L + distance * along - L / 2) < L / 2
    assert c.annulus_view_factors(R, L) == pytest.approx([np.mean(hits & within), np.mean(~hits & within)], abs=0.003)
