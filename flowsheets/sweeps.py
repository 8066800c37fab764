"""Sweeps of a ready flowsheet."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cspmodels import CspError, cache
from cspmodels.errors import unknown_name
from cspmodels.flowsheets import catalogue
from cspmodels.flowsheets.parameters import Number

if TYPE_CHECKING:
    import pandas as pd

    from cspmodels.weather import Weather


@dataclass(frozen=True)
class _Site:
    """Weather that is read here and sent with each case, since a cluster's workers may not see our files.

    Its `repr`, by which a journal knows the case, holds a digest of the data, so a changed file is run again.
    """

    label: str
    digest: str = ""
    weather: Weather | None = field(default=None, repr=False)
    error: str = ""

    @classmethod
    def read(cls, name: str, source: Any) -> _Site:
        try:
            weather = catalogue.weather_for(name, source)
        except CspError as error:
            return cls(str(source), error=str(error))
        if weather is None:
            return cls("")
        label = str(source) if isinstance(source, str | Path) else weather.source
        return cls(label, cache.digest(weather.data.to_numpy(float).tobytes(), str(weather.step)), weather)

    def __str__(self) -> str:
        return self.label


def _run(name: str, preset: str, parameters: dict[str, Any], case: dict[str, Any]) -> dict[str, float]:
    varied = {key: value for key, value in case.items() if key != "setting"}
    site = varied.pop("weather")
    if site.error:
        raise CspError(site.error)
    return catalogue.run(name, varied.pop("preset", preset), site.weather, None, **(parameters | varied)).results


def sweep(
    name: str,
    preset: str | None = None,
    weather: Any = None,
    *,
    over: Mapping[str, Iterable[Any]] | None = None,
    sample: Mapping[str, Any] | None = None,
    samples: int = 100,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: str | Path | None = None,
    progress: Callable[[int, int], object] | None = None,
    **parameters: Any,
) -> pd.DataFrame:
    """Run a ready flowsheet on many cases: a row for each, with its parameters (SI), its results and any `error`.

    `over` gives lists of values of parameters, of "weather" or of "preset"; `sample`, distributions of parameters in
    SI units. See `run` and `cspmodels.studies.sweep` for the rest. With no `journal`, an interrupted sweep keeps its
    rows in the user's cache until the same call finishes it.
    """
    from cspmodels.studies import sweeps  # SciPy's optimisers, which come with it, are slow to import

    kind, preset, given = catalogue.look_up(name, preset, parameters)
    if not (over or sample):
        raise CspError("A sweep needs something to sweep over, or to sample.")
    grid = {key: sweeps.listed(key, values) for key, values in (over or {}).items()}
    for key in [*(key for key in grid if key not in ("weather", "preset")), *(sample or {})]:
        if key not in kind.parameters:
            raise unknown_name("parameter", key, kind.parameters)
        if key in grid:
            grid[key] = [_in_si(kind.parameters[key], key, value) for value in grid[key]]
    hidden = ["setting"]
    if "weather" not in grid:
        grid["weather"], hidden = [catalogue.weather_for(name, weather)], ["setting", "weather"]
    elif kind.default_weather is None or weather is not None:
        raise CspError("To sweep over weather, the flowsheet must run in time, and be given no other weather.")
    grid["weather"] = [_Site.read(name, source) for source in grid["weather"]]
    # All that the cases share is part of each, so that a journal's rows are not taken for those of another plant.
    grid["setting"] = [cache.digest(version("cspmodels"), name, preset, repr(given.values), repr(sorted(parameters)))]

    own = None if journal else _own_journal(repr((grid, sorted(sample or {}), samples, seed)))
    table = sweeps.sweep(
        functools.partial(_run, name, preset, parameters),
        grid,
        sample=sample,
        samples=samples,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        journal=journal or own,
        progress=progress,
    )
    if own:
        own.unlink(missing_ok=True)
    table = table.drop(columns=hidden)
    table.attrs["units"] = {key: n.unit for key, n in kind.parameters.items() if key in table and isinstance(n, Number)}
    return table


def _in_si(parameter: Any, key: str, value: Any) -> Any:
    """A value in SI units. One that is only out of bounds is left to fail in its own row."""
    return (
        Number(parameter.unit, (-float("inf"), float("inf")), "").accept(key, value)
        if isinstance(parameter, Number)
        else parameter.accept(key, value)
    )


def _own_journal(description: str) -> Path | None:
    """A journal in the user's cache, unless that cannot be written."""
    path = cache.directory() / f"sweep-{cache.digest(description)}.jsonl"
    if not path.exists():
        cache.store(path.name, Path.touch)
    return path if path.exists() else None
