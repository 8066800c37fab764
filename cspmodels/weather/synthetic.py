"""Hourly years built from monthly means."""

from __future__ import annotations

from importlib import resources

import numpy as np
import pandas as pd

from cspmodels.errors import unknown_name
from cspmodels.weather import sun
from cspmodels.weather.model import DAY, HOUR, TYPICAL_YEAR, ZERO_CELSIUS, Site, Weather

# The stations of the TMY3 files that monthly_means.csv summarises.
SITES = {
    "daggett": Site(34.85, -116.8, 586, -8, "Daggett"),
    "tampa": Site(27.967, -82.533, 6, -5, "Tampa"),
}
SOLAR_CONSTANT = 1366.1  # W/m², Padilla 2011, section 2.2
SAMPLES = 12  # instants averaged in each hour, to resolve sunrise and sunset
WARNING = (
    "The weather is a synthetic year from monthly means. It has no cloudy days and no clear ones, so a plant's "
    "output differs from that in a real year."
)


def synthetic_year(name: str) -> Weather:
    """The built-in year of "daggett" (California) or "tampa" (Florida): 8,760 hours from NREL's TMY3 monthly means."""
    key = str(name).strip().lower()
    if key not in SITES:
        raise unknown_name("built-in weather", name, SITES)
    with resources.files("cspmodels.weather").joinpath("monthly_means.csv").open(encoding="utf-8") as file:
        means = pd.read_csv(file, comment="#")
    return year_from_means(SITES[key], means[means["site"] == key].set_index("month"))


def year_from_means(site: Site, means: pd.DataFrame) -> Weather:
    """A year in which each day has its month's mean weather. `means` has the columns of monthly_means.csv, by month."""
    days = pd.date_range(f"{TYPICAL_YEAR}-01-01", f"{TYPICAL_YEAR}-12-31", unit="s")
    month = days.month.to_numpy()
    # Arrays below have a row for each day and a column for each instant in it.
    mean = {name: column.to_numpy()[:, None] for name, column in means.loc[month].items()}
    midnight = days.to_numpy().astype("int64")[:, None]
    declination, _ = sun.equatorial(site, midnight + DAY / 2)
    _, h = sun.equatorial(site, midnight + (np.arange(24 * SAMPLES) + 0.5) * HOUR / SAMPLES)

    H, D = 1e3 * mean["ghi_kWh_m2_day"], 1e3 * mean["dhi_kWh_m2_day"]
    ghi, dni = _daily_integration(site, days.day_of_year.to_numpy()[:, None], declination, h, H, D)
    # The model gives several per cent more DNI than was measured. What the beam loses goes to the diffuse part.
    modelled = pd.Series(24 * dni.mean(axis=1)).groupby(month).transform("mean").to_numpy()[:, None]
    dni *= 1e3 * mean["dni_kWh_m2_day"] / modelled
    L = np.radians(site.latitude)
    dhi = ghi - dni * (np.sin(L) * np.sin(declination) + np.cos(L) * np.cos(declination) * np.cos(h))

    low, high = mean["drybulb_daily_min_C"], mean["drybulb_daily_max_C"]
    dry_bulb = ZERO_CELSIUS + low + (high - low) * _warmth(h, sun.sunset_angle(site, declination))
    instants = {
        "dni": dni,
        "ghi": ghi,
        "dhi": dhi,
        "dry_bulb": dry_bulb,
        "dew_point": np.minimum(ZERO_CELSIUS + mean["dewpoint_C"], dry_bulb),
        "pressure": 100 * mean["pressure_mbar"],
        "wind_speed": mean["wind_m_s"],
    }
    hourly = {name: np.broadcast_to(x, h.shape).reshape(-1, SAMPLES).mean(axis=1) for name, x in instants.items()}
    data = sun.frame_with_sun(site, (midnight + np.arange(24) * HOUR).ravel(), HOUR, hourly)
    source = f"{site.name} (synthetic year from monthly means)"
    return Weather(site, data, float(HOUR), source, synthetic=True, warnings=(WARNING,))


def _daily_integration(
    site: Site, day: np.ndarray, declination: np.ndarray, h: np.ndarray, H: np.ndarray, D: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """GHI and DNI (W/m²) at hour angle h, from the day's global and diffuse sums H and D (Wh/m²).

    Gueymard's daily integration model, as in Padilla 2011, eqs. 2.23-2.43. It needs a sun that rises and sets.
    """
    x = 2 * np.pi * (day - 1) / 365
    R = 1.00011 + 0.034221 * np.cos(x) + 0.00128 * np.sin(x) + 0.000719 * np.cos(2 * x) + 0.000077 * np.sin(2 * x)
    hss = sun.sunset_angle(site, declination)
    q = np.cos(np.radians(site.latitude)) * np.cos(declination)
    A = np.sin(hss) - hss * np.cos(hss)
    B = hss * (0.5 + np.cos(hss) ** 2) - 0.75 * np.sin(2 * hss)
    sin_h0 = q * A / hss  # eq. 2.34, which is printed as h0
    S0 = 24 / np.pi * hss
    Kt = H / (S0 * R * SOLAR_CONSTANT * sin_h0)
    a1 = 0.41341 * Kt + 0.61197 * Kt**2 - 0.01886 * Kt * S0 + 0.00759 * S0
    a2 = np.maximum(0.054, 0.28116 + 2.2475 * Kt - 1.7611 * Kt**2 - 1.84535 * sin_h0 + 1.681 * sin_h0**3)

    sin_altitude = q * np.maximum(np.cos(h) - np.cos(hss), 0)
    rd = np.pi / 24 * sin_altitude / (q * A)
    rt = rd * (1 + q * a2 / a1 * A * rd * 24 / np.pi) / (1 + q * a2 / a1 * B / A)
    beam = np.maximum(rt * H - rd * D, 0)  # near the horizon the diffuse share can exceed the whole
    return rt * H, np.divide(beam, sin_altitude, out=np.zeros_like(beam), where=sin_altitude > 0)


def _warmth(h: np.ndarray, sunset: np.ndarray) -> np.ndarray:
    """A smooth daily course, from 0 before dawn to 1 in the early afternoon and back.

    The shape is assumed: two half cosines, the falling one quicker at first. Its three constants were chosen to
    follow the mean days of the Daggett and Tampa TMY3 files.
    """
    coldest, warmest, skew = -sunset - np.radians(22.5), np.radians(22.5), 0.8
    since, rise = (h - coldest) % (2 * np.pi), warmest - coldest
    phase = np.minimum(since / rise, 1) + (np.maximum(since - rise, 0) / (2 * np.pi - rise)) ** skew
    return (1 - np.cos(np.pi * phase)) / 2
