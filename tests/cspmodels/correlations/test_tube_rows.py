import math

import numpy as np
import pytest

from cspmodels import CspError
from cspmodels.correlations.tube_rows import tube_row_view_factors, upright_tube_convection


def traced(ratio, rows, rays=40_000):
    """The view factors of tubes of unit diameter, from diffuse rays in the plane of their section."""
    random, gap = np.random.default_rng(0), ratio * math.sqrt(3) / 2
    shifts = ratio * np.arange(-8, 9)
    centres = np.concatenate([shifts + row * (ratio / 2 - 1j * gap) for row in range(rows)])
    table = []
    for source in range(rows + 2):
        spread = random.random(rays)
        if source in (0, rows + 1):
            normal = -1j if source == 0 else 1j
            start = ratio * spread + 1j * (0.5 if source == 0 else -0.5 - (rows - 1) * gap)
        else:
            normal = np.exp(2j * math.pi * spread)
            start = (source - 1) * (ratio / 2 - 1j * gap) + 0.500001 * normal
        way = normal * np.exp(1j * np.arcsin(random.uniform(-1, 1, rays)))
        seen = (centres - start[:, None]) / way[:, None]  # along each ray, and across it
        distance = np.where((abs(seen.imag) < 0.5) & (seen.real > 0), seen.real, np.inf)
        distance -= np.sqrt(np.maximum(0.25 - seen.imag**2, 0))
        missed = np.where(way.imag > 0, 0, rows + 1)
        target = np.where(np.isinf(distance.min(axis=1)), missed, 1 + distance.argmin(axis=1) // len(shifts))
        table.append(np.bincount(target, minlength=rows + 2) / rays)
    return np.array(table)


@pytest.mark.parametrize(("ratio", "rows"), [(1.245, 1), (1.05, 2), (1.245, 2), (2.5, 2), (5, 2)])
def test_view_factors_sum_are_reciprocal_and_match_traced_rays(ratio, rows):
    F = np.array(tube_row_view_factors(ratio, rows))
    exchange = np.array([1, *[math.pi / ratio] * rows, 1])[:, None] * F
    assert F.min() >= 0
    assert F.sum(axis=1) == pytest.approx(1, abs=1e-12)
    assert exchange == pytest.approx(exchange.T, abs=1e-12)
    assert traced(ratio, rows) == pytest.approx(F, abs=0.01)


def test_three_rows_are_refused():
    with pytest.raises(CspError, match="one row of tubes or two"):
        tube_row_view_factors(1.5, 3)


@pytest.mark.parametrize("wind", [0, 2])
def test_convection_matches_ht(wind):
    import ht

    nu, k, Pr = 1.466e-5, 0.0255, 0.709  # air at 15 °C
    forced = ht.Nu_cylinder_Churchill_Bernstein(wind * 0.0267 / nu, Pr) * k / 0.0267
    natural = ht.Nu_vertical_plate_Churchill(Pr, 9.81 * 280 / 428.15 * 12**3 / nu**2) * k / 12
    ours = upright_tube_convection(568.15, 288.15, 101325, wind, 0.0267, 12)
    assert float(ours) == pytest.approx((forced**4 + natural**4) ** 0.25, rel=0.01)
