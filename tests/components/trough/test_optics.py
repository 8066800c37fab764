import math

import numpy as np
import pytest
from ladder import assert_derivatives
from pvlib import shading, tracking

from cspmodels import Flowsheet, LimitError
from cspmodels.components import COLLECTORS, Ambient, TroughOptics


def optics(zenith, azimuth, **options):
    sheet = Flowsheet()
    sky = sheet.add(Ambient("sky", zenith=math.radians(zenith), azimuth=math.radians(azimuth)))
    sheet.add(TroughOptics("optics", sky, **options))
    return sheet


@pytest.mark.parametrize("axis", [0, 35, 90])
@pytest.mark.parametrize(("zenith", "azimuth"), [(20, 170), (78, 110), (82, 245)])
def test_incidence_and_shading_match_pvlib(axis, zenith, azimuth):
    state = optics(zenith, azimuth, axis_azimuth=math.radians(axis)).solve()
    aim = tracking.singleaxis(zenith, azimuth, axis_azimuth=axis, backtrack=False)
    shaded = shading.shaded_fraction1d(zenith, azimuth, axis, aim["tracker_theta"], collector_width=5.76, pitch=15)
    assert state["optics.cos_incidence"] == pytest.approx(np.cos(np.radians(aim["aoi"])).item(), abs=1e-6)
    assert state["optics.shading_factor"] == pytest.approx(1 - shaded.item(), abs=0.02)


@pytest.mark.parametrize(("zenith", "azimuth", "length"), [(80, 125, 20), (78, 250, 100), (84, 140, 10)])
def test_finite_rows_match_traced_rays(zenith, azimuth, length, rows=4):
    z, a = math.radians(zenith), math.radians(azimuth)
    sun = np.array([math.sin(z) * math.sin(a), math.sin(z) * math.cos(a), math.cos(z)])  # east, north, up
    normal = sun * [1, 0, 1] / math.hypot(sun[0], sun[2])
    across = np.array([normal[2], 0, -normal[0]])
    u, v = np.random.default_rng(0).random((2, 40_000, 1)) - 0.5
    points, lit = 5.76 * u * across + length * v * [0, 1, 0], np.ones((rows, len(u)), bool)
    for row, other in np.ndindex(rows, rows):
        start = points + np.array([15 * (row - other), 0, 0])
        distance = -(start @ normal) / (sun @ normal)
        hit = start + distance[:, None] * sun
        lit[row] &= ~((distance > 1e-6) & (np.abs(hit @ across) < 2.88) & (np.abs(hit[:, 1]) < length / 2))
    state = optics(zenith, azimuth, finite_rows=True, row_length=length, rows=rows).solve()
    assert state["optics.shading_factor"] == pytest.approx(lit.mean(), abs=0.005)


@pytest.mark.parametrize(("name", "K"), [("ls2", 0.9340), ("ls3", 0.8947), ("ist", 0.9334), ("eurotrough", 0.9129)])
def test_modifiers_at_40_degrees_are_table_3_10s(name, K):
    state = optics(40, 180, **COLLECTORS[name].optics()).solve()
    assert state["optics.modifier"] == pytest.approx(K, abs=2e-4)


def test_sunlight_at_noon_at_night_and_in_a_gale():
    assert optics(0, 0).solve()["optics.concentrated"] == pytest.approx(950 * 0.935 * 0.95 * 0.8899, rel=1e-4)
    assert optics(100, 0).solve()["optics.concentrated"] == 0
    assert optics(0, 0, stow_wind_speed=1).solve()["optics.concentrated"] == 0
    end_loss = 1.71 * (1 + 5.76**2 / (48 * 1.71**2)) / 99
    assert optics(45, 180).solve()["optics.end_factor"] == pytest.approx(1 - end_loss)


def test_derivatives():
    keys = [f"optics.{name}" for name in ("row_spacing", "axis_azimuth", "row_length", "rows", "aperture_width")]
    assert_derivatives(optics(77, 115, finite_rows=True), ["optics.concentrated"], keys)


def test_overlapping_rows_are_refused():
    with pytest.raises(LimitError, match="rows overlap"):
        optics(0, 0, row_spacing=5).solve()
