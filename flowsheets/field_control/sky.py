"""Some hours of weather at short steps, with synthetic clouds where the weather is too coarse to hold any."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cspmodels import CspError
from cspmodels.components import Ambient

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.weather import Weather

#: Weather at longer steps than this has averaged its clouds away.
COARSE = 600.0
# Assumed, for scattered cumulus: the mean seconds of sun and of shade, and the range of an edge's passing.
MEAN_CLEAR, MEAN_SHADED, EDGE = 720.0, 300.0, (30.0, 120.0)


def transmittance(times: np.ndarray, seed: int, deepest: float) -> np.ndarray:
    """The share of the beam that passes synthetic clouds, at seconds since midnight. A seed always gives one day.

    Each cloud takes from 30 to 100 % of the share `deepest`.
    """
    random, time, lost = np.random.default_rng(seed), 0.0, []
    corners: list[float] = []
    while time < times[-1] or not corners:
        edge, depth = random.uniform(*EDGE), deepest * random.uniform(0.3, 1)
        corners += (
            time + np.cumsum([random.exponential(MEAN_CLEAR), edge, random.exponential(MEAN_SHADED), edge])
        ).tolist()
        lost += [0, depth, depth, 0]
        time = corners[-1]
    return 1 - np.interp(times, corners, lost)


def sky(weather: Weather, day: int, times: np.ndarray, seed: int | None, deepest: float) -> pd.DataFrame:
    """An `Ambient`'s inputs at seconds since the midnight that begins a day. With a seed, clouds are added."""
    import pandas as pd

    from cspmodels.weather.sun import position

    index = weather.data.index.tz_localize(None)
    midnight = index[0].normalize() + pd.Timedelta(days=day)
    starts = (index - midnight).total_seconds().to_numpy()
    if times[0] < starts[0] or times[-1] > starts[-1] + weather.step:
        raise CspError(
            f"The weather does not cover {times[0] / 3600:g} to {times[-1] / 3600:g} h on day {day}: it runs from "
            f"{index[0]} for {weather.hours:g} hours. Set `day`, which counts from 0, `start_time` and `duration`."
        )
    values = {name: np.interp(times, starts + weather.step / 2, weather.data[name]) for name in Ambient.INPUTS}
    values["zenith"], azimuth = position(weather.site, midnight.timestamp() + times - 0.5, 1.0)
    values["azimuth"] = np.unwrap(azimuth)  # it is interpolated, so it must not jump at north
    if seed is not None:
        values["dni"] *= transmittance(times, seed, deepest)
    return pd.DataFrame(values, pd.Index(times, name="time"))
