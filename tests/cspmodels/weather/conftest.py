from pathlib import Path

import pandas as pd
import pvlib
import pytest

from cspmodels.weather import Site, read_weather


@pytest.fixture(scope="session")
def pvlib_data():
    return Path(pvlib.__file__).parent / "data"


@pytest.fixture(scope="session")
def greensboro():
    return Site(36.1, -79.95, 273, -5)


@pytest.fixture(scope="session")
def greensboro_year(pvlib_data):
    """Greensboro's TMY3 as pvlib reads it, in its own units, stamped at the start of each hour of 1990."""
    data, _ = pvlib.iotools.read_tmy3(pvlib_data / "723170TYA.CSV")
    names = ["dni", "ghi", "dhi", "temp_air", "temp_dew", "pressure", "wind_speed"]
    return data[names].astype(float).set_axis(pd.date_range("1990-01-01", periods=8760, freq="h", name="time"))


@pytest.fixture
def week(greensboro_year):
    """A mostly sunny week of that year, free to be changed."""
    return greensboro_year.loc["1990-04-16":"1990-04-22"].copy()


@pytest.fixture
def read_text(tmp_path):
    """Reads text or bytes as a weather file."""

    def read(content, site=None):
        path = tmp_path / "weather.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_weather(path, site)

    return read


@pytest.fixture
def assert_holds():
    """Checks a Weather's times and values against rows like those of `greensboro_year`."""

    def check(weather, rows):
        expected = rows.rename(columns={"temp_air": "dry_bulb", "temp_dew": "dew_point"})
        expected = expected + pd.Series({"dry_bulb": 273.15, "dew_point": 273.15}).reindex(expected.columns).fillna(0)
        if "pressure" in expected:
            expected["pressure"] *= 100
        assert list(weather.data.index) == list(rows.index.tz_localize("Etc/GMT+5"))
        assert weather.data[expected.columns].to_numpy() == pytest.approx(expected.to_numpy())

    return check
