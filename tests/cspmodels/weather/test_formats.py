import json

import numpy as np
import pandas as pd
import pvlib
import pytest

from cspmodels import CspError
from cspmodels.weather import Site, read_weather, reader


def closure(data):
    return np.sqrt(np.mean((data.ghi - data.dhi - data.dni * np.cos(data.zenith).clip(0)) ** 2))


def test_greensboro(pvlib_data, greensboro_year, assert_holds):
    weather = read_weather(pvlib_data / "723170TYA.CSV")
    assert weather.site == Site(36.1, -79.95, 273, -5, "GREENSBORO PIEDMONT TRIAD INT")
    assert (weather.source, weather.synthetic, weather.warnings) == ("723170TYA.CSV (TMY3)", False, ())
    assert_holds(weather, greensboro_year)
    assert weather.dni_kWh_m2 == pytest.approx(1476.5, abs=0.05)
    data = weather.data
    assert closure(data) < 2
    # The tolerance covers the ways of treating the hours of sunrise and sunset.
    cos_incidence = np.sqrt(1 - (np.sin(data.zenith) * np.cos(data.azimuth)) ** 2) * (data.zenith < np.pi / 2)
    assert (data.dni * cos_incidence).sum() / 1000 == pytest.approx(1277.7, rel=0.002)


def test_sand_point(pvlib_data):
    expected, _ = pvlib.iotools.read_tmy3(pvlib_data / "703165TY.csv")
    weather = read_weather(pvlib_data / "703165TY.csv")
    assert list(weather.data.dni) == list(expected.dni)
    assert closure(weather.data) < 2


def test_tmy2(pvlib_data, read_text):
    text = (pvlib_data / "12839.tm2").read_text()
    expected, _ = pvlib.iotools.read_tmy2(pvlib_data / "12839.tm2")
    weather = read_text(text.replace("MIAMI      ", "MIAMI BEACH"))
    assert weather.site == Site(25.8, -80.266667, 2, -5, "MIAMI BEACH")
    assert weather.warnings == ()
    data = weather.data
    assert data[["dni", "ghi", "dhi"]].to_numpy() == pytest.approx(expected[["DNI", "GHI", "DHI"]].to_numpy())
    assert data.dry_bulb.to_numpy() == pytest.approx(expected.DryBulb.to_numpy() / 10 + 273.15)
    assert data.dew_point.to_numpy() == pytest.approx(expected.DewPoint.to_numpy() / 10 + 273.15)
    assert data.wind_speed.to_numpy() == pytest.approx(expected.Wspd.to_numpy() / 10)
    assert data.pressure.to_numpy() == pytest.approx(expected.Pressure.to_numpy() * 100)
    with pytest.raises(CspError, match="line 8761 has"):
        read_text(text[:-50])


@pytest.mark.parametrize(
    ("name", "dni"),
    {
        "daggett_723815_tmy3.csv": 2723,
        "daggett_tmy3_sam.csv": 2723,
        "tampa_722110_tmy3.epw": 1760,
        "tampa_tmy3_sam.csv": 1760,
        "imperial_tmy3_sam.csv": 2640,
        "fargo_mts1_tmy.csv": 1502,
        "daggett_psm3_tmy.csv": 2799,
        "tucson_psm3_tmy.csv": 2688,
        "phoenix_psm3_tmy.csv": 2678,
        "blythe_psm3_tmy.csv": 2893,
        "nsrdb_psm4_2023_30min.csv": 2268,
        "pvgis_tmy_45N_8E.csv": 1592,
        "pvgis_tmy_45N_8E.json": 1592,
        "pvgis_tmy_45N_8E.epw": 1592,
    }.items(),
)
def test_real_files(reference_data, name, dni):
    weather = read_weather(reference_data / "weather" / name)
    assert weather.hours == 8760
    assert weather.dni_kWh_m2 == pytest.approx(dni, abs=0.6)
    assert closure(weather.data) < 2
    assert set(np.diff(weather.data.index)) == {pd.Timedelta(seconds=weather.step)}
    assert ["moved 30 minutes earlier" in warning for warning in weather.warnings] == [True] * ("blythe" in name)


@pytest.mark.parametrize(
    ("one", "other", "rounding"),
    [
        ("daggett_723815_tmy3.csv", "daggett_tmy3_sam.csv", 1e-9),
        ("tampa_722110_tmy3.epw", "tampa_tmy3_sam.csv", 1e-3),
        ("pvgis_tmy_45N_8E.csv", "pvgis_tmy_45N_8E.json", 1e-9),
        ("pvgis_tmy_45N_8E.csv", "pvgis_tmy_45N_8E.epw", 0.1),
    ],
)
def test_files_of_the_same_data_agree(reference_data, one, other, rounding):
    frames = [read_weather(reference_data / "weather" / name).data for name in (one, other)]
    if "pvgis" in other and "epw" in other:  # it states a dew point, where the CSV has a relative humidity
        assert (frames[0].pop("dew_point") - frames[1].pop("dew_point")).abs().mean() < 0.05
    pd.testing.assert_frame_equal(*frames, atol=rounding, rtol=0)


def sam_csv(rows, source, minute=""):
    head = f"Source,Latitude,Longitude,Time Zone,Elevation\n{source},36.1,-79.95,-5,273\nYear,Month,Day,Hour,"
    head += "Minute," * bool(minute) + "DNI,GHI,DHI,Tdry,Tdew,Pres,Wspd\n"
    return head + "".join(f"{t:%Y,%m,%d,%H},{minute}{','.join(map(str, row))}\n" for t, row in rows.iterrows())


def epw(rows):
    head = "LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n"
    return head + "".join(
        f"{t:%Y,%m,%d},{t.hour + 1},60,?,{r.temp_air},{r.temp_dew},999,{r.pressure * 100},0,0,0,{r.ghi},{r.dni},"
        f"{r.dhi},0,0,0,0,0,{r.wind_speed}{',0' * 13}\n"
        for t, r in rows.iterrows()
    )


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("SAM CSV", lambda rows: sam_csv(rows, "TMY3")),
        ("NSRDB CSV", lambda rows: sam_csv(rows, "NSRDB", "30,")),
        ("EPW", epw),
    ],
)
def test_format_is_told_from_content(week, read_text, assert_holds, name, write):
    weather = read_text(write(week))
    assert (weather.source, weather.warnings) == (f"weather.csv ({name})", ())
    assert_holds(weather, week)


def test_pvgis_typical_year_west_of_greenwich_stays_in_one_year(greensboro_year, read_text, assert_holds):
    names = {"dni": "Gb(n)", "ghi": "G(h)", "dhi": "Gd(h)", "temp_air": "T2m", "wind_speed": "WS10m"}
    rows = greensboro_year[list(names)]
    in_utc = pd.DataFrame(np.roll(rows, 5, axis=0), columns=list(names.values()))
    in_utc["time(UTC)"] = [f"{2005 + t.month}{t:%m%d:%H%M}" for t in rows.index]
    location = {"latitude": 36.1, "longitude": -79.95, "elevation": 273, "irradiance_time_offset": 0.5}
    content = {"inputs": {"location": location}, "outputs": {"tmy_hourly": in_utc.to_dict("records")}}
    assert_holds(read_text(json.dumps(content)), rows)


def test_vendor_export(week, greensboro, read_text, assert_holds):
    head = "# DNI, GHI: hourly\nStation,Period end,Direct Normal,AirTemp_Avg,WindSpeed10m\n,,kWh/m²,°F,km/h\n"
    rows = "".join(
        f"A7,{t + pd.Timedelta('6h'):%Y-%m-%dT%H:%MZ},{r.dni / 1000},{r.temp_air * 1.8 + 32},{r.wind_speed * 3.6}\n"
        for t, r in week.iterrows()
    )
    assert_holds(read_text(head + rows, greensboro), week[["dni", "temp_air", "wind_speed"]])
    with pytest.raises(CspError, match=r"site is not stated.*site=Site"):
        read_text(head + rows)


def test_given_site_replaces_the_files(week, read_text):
    site = Site(36.0, -80.0, 250, -6, "Next door")
    weather = read_text(sam_csv(week, "TMY3"), site)
    assert (weather.site, weather.warnings) == (site, ())
    assert str(weather.data.index[0]) == "1990-04-15 23:00:00-06:00"


def test_frame_from_pvlib(pvlib_data, greensboro, greensboro_year, assert_holds):
    frame, _ = pvlib.iotools.read_tmy3(pvlib_data / "723170TYA.CSV")
    assert_holds(read_weather(frame, greensboro), greensboro_year)


@pytest.mark.parametrize(
    "shape",
    [
        lambda rows: rows.reset_index(),
        lambda rows: rows.reset_index().set_axis(np.arange(len(rows)) ** 2),
        lambda rows: rows.to_period("h"),
        lambda rows: rows.tz_localize("Etc/GMT+5").tz_convert("America/New_York"),
        lambda rows: rows.set_axis(list(rows.index.astype(str))),
        lambda rows: rows.convert_dtypes(),
        lambda rows: rows.assign(date=rows.index.normalize(), hour=rows.index.hour).reset_index(drop=True),
        lambda rows: rows.set_axis(
            pd.MultiIndex.from_arrays([rows.index.date, rows.index.time], names=["date", "time"])
        ),
    ],
)
def test_frames(week, greensboro, assert_holds, shape):
    frame = shape(week)
    before = frame.copy()
    assert_holds(read_weather(frame, greensboro), week)
    pd.testing.assert_frame_equal(frame, before)


def test_own_data_reads_back(greensboro, week, read_text):
    weather = read_weather(week, greensboro)
    assert read_weather(weather) is weather
    for again in (read_weather(weather.data, greensboro), read_text(weather.data.to_csv(), greensboro)):
        pd.testing.assert_frame_equal(again.data, weather.data)
        assert again.warnings == ()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (" \n", "empty"),
        (bytes(range(256)), "not a text file"),
        (b"PK\x03\x04abc", "save the sheet as CSV"),
        ("Dear colleague,\nthe data follow.", "not a TMY2"),
        ('{"inputs": ', "not valid JSON"),
        ('{"inputs": 3}', "not a PVGIS"),
        ("time,dni,temp\n", "no rows"),
        ("time,ghi,direct radiation,temp\n", "no column of direct normal"),
        ("time,dni\n", "no column of air temperature"),
        ("dni,temp\n", "no column of time"),
    ],
)
def test_unreadable_files(read_text, content, cause):
    with pytest.raises(CspError, match=rf"weather\.csv.*{cause}"):
        read_text(content)


def test_unusable_sources(tmp_path, pvlib_data, monkeypatch):
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 1_000_000)
    for source, cause in [
        (tmp_path / "absent.csv", "no such file"),
        (tmp_path, "directory"),
        ("dagget", "built-in years are 'daggett'"),
        (pvlib_data / "723170TYA.CSV", "limit of 1 MB"),
        (None, "NoneType"),
        (pd.DataFrame(), "no column"),
    ]:
        with pytest.raises(CspError, match=cause):
            read_weather(source)
