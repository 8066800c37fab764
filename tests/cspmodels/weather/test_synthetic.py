from importlib import resources

import numpy as np
import pandas as pd
import pytest

from cspmodels import CspError
from cspmodels.weather import read_weather, synthetic_year


@pytest.mark.parametrize(("name", "dni"), [("daggett", 2723), ("tampa", 1760)])
def test_year_keeps_its_monthly_means(name, dni):
    weather = read_weather(name)
    assert (weather.hours, weather.synthetic) == (8760, True)
    assert "synthetic" in weather.source and "synthetic" in weather.warnings[0]
    assert weather.dni_kWh_m2 == pytest.approx(dni, abs=1)

    means = pd.read_csv(resources.files("cspmodels.weather") / "monthly_means.csv", comment="#").query("site == @name")
    months = weather.data.groupby(weather.data.index.month)
    assert months.dni.mean().to_numpy() * 0.024 == pytest.approx(means.dni_kWh_m2_day)
    # GHI is not scaled: it comes back only if the model's hourly shares sum to one.
    assert months.ghi.mean().to_numpy() * 0.024 == pytest.approx(means.ghi_kWh_m2_day, rel=1e-3)
    assert months.dry_bulb.min().to_numpy() - 273.15 == pytest.approx(means.drybulb_daily_min_C, abs=0.15)
    assert months.dry_bulb.max().to_numpy() - 273.15 == pytest.approx(means.drybulb_daily_max_C, abs=0.15)
    assert months.pressure.mean().to_numpy() / 100 == pytest.approx(means.pressure_mbar)


@pytest.mark.parametrize("name", ["daggett", "tampa"])
def test_year_is_physical(name):
    data = synthetic_year(name).data
    assert (data >= 0).all(axis=None)
    assert (data.dew_point <= data.dry_bulb).all()
    assert data.dni[data.zenith > np.radians(90.2)].max() == 0
    assert (data.ghi - data.dhi - data.dni * np.cos(data.zenith)).std() < 2
    assert data.dry_bulb.iloc[: 31 * 24].diff().abs().max() < 3


@pytest.mark.parametrize("name", ["daggett", "tampa"])
def test_mean_day_follows_the_real_year(name, reference_data):
    real, synthetic = read_weather(reference_data / f"weather/{name}_tmy3_sam.csv").data, synthetic_year(name).data
    error = (synthetic - real).groupby(real.index.hour).mean().abs().max()
    assert error.ghi < 25
    assert error.dni < 110  # the model spreads the beam too evenly, with too much at dawn and dusk
    assert error.dry_bulb < 2  # a regression check: the curve was shaped on these files


def test_unknown_name_offers_the_nearest():
    with pytest.raises(CspError, match="Did you mean 'daggett'"):
        synthetic_year("dagget")
