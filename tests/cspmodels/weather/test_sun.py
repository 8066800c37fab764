import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pvlib.solarposition import spa_python

from cspmodels.weather import Site, read_weather


def dark_weather(site, start, periods, freq="h"):
    index = pd.date_range(start, periods=periods, freq=freq, name="start")
    return read_weather(pd.DataFrame({"dni": 0.0, "temperature": 10.0}, index), site).data


def direction(zenith, azimuth):
    return np.array([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])


@pytest.mark.parametrize(
    "site", [Site(34.85, -116.8, 586, -8), Site(-28.4, 21.3, 850, 2), Site(26.9, 70.9, 220, 5.5), Site(78, 15, 0, 1)]
)
def test_sun_is_at_the_middle_of_wholly_sunlit_hours(site):
    data = dark_weather(site, "2020-01-01", 8784).query("zenith < 1.35").iloc[::7]
    spa = np.radians(spa_python(data.index + pd.Timedelta("30min"), site.latitude, site.longitude))
    apart = direction(data.zenith, data.azimuth) - direction(spa.zenith, spa.azimuth)
    assert np.degrees(np.linalg.norm(apart, axis=0)).max() < 0.01


def test_sun_is_at_the_middle_of_the_sunlit_part_at_sunrise_and_sunset(greensboro):
    data = dark_weather(greensboro, "2021-06-10", 24)
    for hour in (5, 19):
        seconds = pd.date_range(data.index[hour], periods=720, freq="5s")
        spa = spa_python(seconds, greensboro.latitude, greensboro.longitude)
        sunlit = spa[spa.zenith < 90]
        assert 0 < len(sunlit) < len(spa)
        expected = sunlit[["zenith", "azimuth"]].iloc[len(sunlit) // 2].to_numpy()
        assert np.degrees(data[["zenith", "azimuth"]].iloc[hour].to_numpy()) == pytest.approx(expected, abs=0.03)


def test_a_southern_site_mirrors_the_northern_one():
    north = dark_weather(Site(30, 0, 0, 0), "2021-06-21", 24)
    # At the other solstice, and moved west by the change in the equation of time: 3.7 minutes.
    south = dark_weather(Site(-30, -0.92, 0, 0), "2021-12-21", 24)
    mirrored = direction(north.zenith, np.pi - north.azimuth)
    assert direction(south.zenith, south.azimuth) == pytest.approx(mirrored, abs=0.003)


def test_a_warm_run_does_not_import_pvlib(pvlib_data, tmp_path):
    script = (
        "import sys; from cspmodels.weather import read_weather; print('pvlib' in sys.modules);"
        "print(read_weather(sys.argv[1]).data.zenith.sum(), read_weather('tampa').hours); print('pvlib' in sys.modules)"
    )
    command = [sys.executable, "-c", script, str(pvlib_data / "723170TYA.CSV")]
    environment = os.environ | {"CSPMODELS_CACHE_DIR": str(tmp_path)}
    cold, warm = (subprocess.check_output(command, env=environment, text=True).splitlines() for _ in range(2))
    assert (cold[0], cold[2], warm[2]) == ("False", "True", "False")
    assert warm[1] == cold[1]
