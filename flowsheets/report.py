"""What a ready flowsheet returns."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

#: The version of the JSON object and of the files that `--out` writes.
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Report:
    """The outcome of `run`.

    Attributes:
        name: the flowsheet's name.
        preset: the preset that the parameters started from.
        parameters: the value of every parameter, in SI units.
        results: numbers, each with its unit in its name.
        gradient: the derivative of the chosen result with respect to each continuous parameter, per SI unit.
        warnings: what a reader of the results should know.
        weather: for a run in time, where the weather came from.
        series: for a run in time, the mean of each quantity over each interval of the weather.
        waterfall: for a run in time, the energy's way in GWh, as rows of (label, amount, whether it is a subtotal).
    """

    name: str
    preset: str
    parameters: dict[str, Any]
    results: dict[str, float]
    gradient: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    weather: str | None = None
    series: pd.DataFrame | None = field(default=None, repr=False, compare=False)
    waterfall: list[tuple[str, float, bool]] = field(default_factory=list, repr=False)

    def to_json(self) -> str:
        """The parameters, results, gradient and warnings as one JSON object, with what was run."""
        keys = ("name", "preset", "weather", "parameters", "results", "gradient", "warnings")
        return json.dumps({"format_version": FORMAT_VERSION} | {key: getattr(self, key) for key in keys}, indent=2)
