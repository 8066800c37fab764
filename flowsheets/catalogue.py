"""The ready flowsheets by name, and the functions that run them."""

from __future__ import annotations

import functools
import importlib
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cspmodels import CspError, Flowsheet, Link
from cspmodels.core.links import chain
from cspmodels.errors import unknown_name
from cspmodels.flowsheets.parameters import Given
from cspmodels.flowsheets.ready import Outcome, Ready
from cspmodels.flowsheets.report import Report

if TYPE_CHECKING:
    from cspmodels.weather import Weather


def names() -> list[str]:
    """The ready flowsheets: each folder here whose `study` module names one as READY."""
    return sorted(path.parent.name.replace("_", "-") for path in Path(__file__).parent.glob("*/study.py"))


def find(name: str) -> type[Ready]:
    """A ready flowsheet, by name."""
    if name not in names():
        raise unknown_name("flowsheet", name, names())
    return importlib.import_module(f"cspmodels.flowsheets.{name.replace('-', '_')}.study").READY


def look_up(name: str, preset: str | None, parameters: Mapping[str, Any]) -> tuple[type[Ready], str, Given]:
    """A ready flowsheet, its preset's name and its checked parameters."""
    kind = find(name)
    preset = next(iter(kind.presets)) if preset is None else preset
    if preset not in kind.presets:
        raise unknown_name("preset", preset, kind.presets)
    return kind, preset, Given(kind.parameters, kind.presets[preset], parameters)


def build(name: str, preset: str | None = None, **parameters: Any) -> Flowsheet:
    """A ready flowsheet, sized and specified, as a `Flowsheet` of the caller's own to solve, simulate or rewire."""
    kind, _, given = look_up(name, preset, parameters)
    return kind(*kind.arguments(given)).configure(given)


@functools.lru_cache(maxsize=4)
def _assembled(kind: type[Ready], structure: tuple[Any, ...], thread: int) -> Ready:
    """Assembling a plant takes as long as running it, so a study's many runs share one; threads each have their own."""
    return kind(*structure)


def weather_for(name: str, weather: Any) -> Weather | None:
    """The weather that a ready flowsheet runs on, given what the user asked for."""
    default = find(name).default_weather
    if default is None:
        if weather is not None:
            raise CspError(f"{name} is a steady flowsheet, and takes no weather.")
        return None
    from cspmodels.weather import read_weather  # pandas is slow to import, and steady flowsheets do without

    return read_weather(default if weather is None else weather)


def evaluate(kind: type[Ready], given: Given, weather: Weather | None) -> Outcome:
    """Size a ready flowsheet and run it, keeping the results' links."""
    plant = _assembled(kind, kind.arguments(given), threading.get_ident())
    return plant.evaluate(given, weather)


def check_results(kind: type[Ready], *results: str | None) -> None:
    for result in results:
        if result is not None and result not in kind.results:
            raise unknown_name("result", result, kind.results)


def run(
    name: str, preset: str | None = None, weather: Any = None, gradient: str | None = None, **parameters: Any
) -> Report:
    """Size a ready flowsheet and run it.

    Args:
        name: the flowsheet, as `cspmodels list` shows it.
        preset: the set of parameters to start from; by default the first.
        weather: for a plant that runs in time, anything that `read_weather` takes.
        gradient: a result to differentiate with respect to every continuous parameter.
        **parameters: changes to the preset, as SI numbers, strings with units or pint quantities.
    """
    kind, preset, given = look_up(name, preset, parameters)
    check_results(kind, gradient)
    weather = weather_for(name, weather)
    outcome = evaluate(kind, given, weather)
    slopes: Mapping[str, float] = {}
    if gradient is not None:
        result = outcome.result(gradient)
        slopes = chain(result, given) if isinstance(result, Link) else dict.fromkeys(given.links, 0.0)
    return Report(
        name=name,
        preset=preset,
        parameters=given.reported(),
        results={key: float(outcome.results[key]) for key in kind.results if key in outcome.results},
        gradient=dict(slopes),
        differentiated=gradient,
        warnings=[*(weather.warnings if weather else ()), *outcome.warnings],
        weather=weather.source if weather else None,
        series=outcome.series,
        waterfall=outcome.waterfall,
        tables=outcome.tables,
        figures=dict(outcome.figures),
    )
