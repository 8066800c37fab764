"""Optimisation of a ready flowsheet's parameters."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Mapping
from typing import Any

from cspmodels import CspError, Link
from cspmodels.errors import unknown_name
from cspmodels.flowsheets import catalogue
from cspmodels.flowsheets.parameters import Given
from cspmodels.flowsheets.report import Report


def optimize(
    name: str,
    preset: str | None = None,
    weather: Any = None,
    gradient: str | None = None,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    vary: Mapping[str, tuple[Any, Any]],
    constraints: Mapping[str, tuple[Any, Any]] | None = None,
    whole: Collection[str] = (),
    progress: Callable[[str], object] | None = None,
    **parameters: Any,
) -> Report:
    """Choose parameters of a ready flowsheet for the best of one result, and run it there.

    `vary` gives each parameter's range, and the search starts from its value in the preset or in `parameters`.
    `constraints` gives ranges of results, in the units of their names. The report's `optimum` says how the search
    went. See `run` and `cspmodels.studies.optimize` for the rest.
    """
    from cspmodels import studies  # SciPy's optimisers are slow to import

    kind, preset, given = catalogue.look_up(name, preset, parameters)
    wanted = [result for result in (minimize, maximize, *(constraints or {})) if result is not None]
    catalogue.check_results(kind, gradient, *wanted)
    box = {}
    for key, ends in vary.items():
        if key in kind.parameters and key not in given.links:
            raise CspError(
                f"{key} is not a continuous parameter of this run, so it cannot be optimised. Sweep over it."
            )
        if key not in given.links:
            raise unknown_name("parameter", key, given.links)
        if not (isinstance(ends, tuple | list) and len(ends) == 2):
            raise CspError(f"{key} needs a range (low, high), not {ends!r}.")
        box[key] = kind.parameters[key].accept(key, ends[0]), kind.parameters[key].accept(key, ends[1])
    weather = catalogue.weather_for(name, weather)

    def model(varied: Mapping[str, Link]) -> Mapping[str, Link | float]:
        outcome = catalogue.evaluate(
            kind, Given(kind.parameters, kind.presets[preset], {**parameters, **varied}), weather
        )
        return {result: outcome.result(result) for result in wanted}

    best = studies.optimize(
        model,
        minimize=minimize,
        maximize=maximize,
        vary=box,
        constraints=constraints,
        whole=whole,
        start={key: given.values[key] for key in box},
        progress=progress,
    )
    report = catalogue.run(name, preset, weather, gradient, **(parameters | best.values))
    doubt = [] if best.converged else [f"This is the best point seen, but no proven optimum: {best.reason}."]
    return dataclasses.replace(report, optimum=best, warnings=report.warnings + doubt)
