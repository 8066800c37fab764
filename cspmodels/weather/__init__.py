"""Weather for runs in time: files, frames and synthetic years, each brought to one form."""

from cspmodels.weather.model import Site, Weather
from cspmodels.weather.reader import read_weather
from cspmodels.weather.synthetic import synthetic_year, year_from_means

__all__ = ["Site", "Weather", "read_weather", "synthetic_year", "year_from_means"]
