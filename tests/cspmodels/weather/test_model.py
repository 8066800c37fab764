from pathlib import Path

import pandas as pd
import pvlib
import pytest

from cspmodels import CspError
from cspmodels.weather import Site, read_weather


def test_days_are_counted_from_zero(week, greensboro):
    part = read_weather(week, greensboro).days(2, 3)
    assert part.hours == 72
    assert part.data.index[0] == pd.Timestamp("1990-04-18 00:00-05:00")
    assert part.dni_kWh_m2 == pytest.approx(week.loc["1990-04-18":"1990-04-20", "dni"].sum() / 1000)


@pytest.mark.parametrize(("first", "count"), [(-1, 1), (7, 1), (6, 2), (0, 0), (0.5, 1), ("1", 1)])
def test_days_outside_the_period_are_refused(week, greensboro, first, count):
    with pytest.raises(CspError, match=r"(?i)day"):
        read_weather(week, greensboro).days(first, count)


@pytest.mark.parametrize(
    ("values", "name"),
    [((-116.8, 34.85, 586, -8), "latitude"), ((35, -117, 586, -480), "utc_offset"), ((35, -117, "x", -8), "elevation")],
)
def test_an_impossible_site_is_refused(values, name):
    with pytest.raises(CspError, match=name):
        Site(*values)


def test_a_file_read_again_is_a_copy_of_its_own_and_follows_the_file(tmp_path):
    lines = (Path(pvlib.__file__).parent / "data" / "723170TYA.CSV").read_text().splitlines(keepends=True)
    file = tmp_path / "site.csv"
    file.write_text("".join(lines[:50]))
    first = read_weather(file)
    first.data["dni"] = -1.0
    assert read_weather(file).data["dni"].min() == 0
    file.write_text("".join(lines[:74]))
    assert read_weather(file).hours == 72
