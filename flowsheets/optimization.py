"""Optimisation of a ready flowsheet's parameters."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Mapping
from typing import Any

from cspmodels import CspError, Link
from cspmodels.errors import unknown_name
from cspmodels.flowsheets import catalogue
from cspmodels.flowsheets.parameters import Given, Number, Parameter
from cspmodels.flowsheets.report import Report


def _range(parameters: Mapping[str, Parameter], key: str, ends: Any) -> tuple[float, float]:
    if key not in parameters:
        raise unknown_name("parameter", key, parameters)
    kind = parameters[key]
    if not (isinstance(kind, Number) and kind.continuous):
        raise CspError(f"{key} is not a continuous parameter, so it cannot be optimised. Sweep over it.")
    if not (isinstance(ends, tuple | list) and len(ends) == 2):
        raise CspError(f"{key} needs a range (low, high), not {ends!r}.")
    # Leaving a part out is a jump, so a range from 0 starts at its least size.
    low, high = (max(float(kind.accept(key, end)), kind.bounds[0]) for end in ends)
    return low, high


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

    kind = catalogue.find(name)
    wanted = [result for result in (minimize, maximize, *(constraints or {})) if result is not None]
    catalogue.check_results(kind, gradient, *wanted)
    box = {key: _range(kind.parameters, key, ends) for key, ends in vary.items()}
    _, preset, given = catalogue.look_up(name, preset, parameters)
    # A part that is left out starts in the middle of its range.
    absent = {key: sum(box[key]) / 2 for key in box if key in given.values and key not in given.links}
    given = catalogue.look_up(
        name, preset, {key: box[key][0] for key in box if key not in given.values} | parameters | absent
    )[2]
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
