"""What a ready flowsheet must offer to `run`, `build` and the command line."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from cspmodels import CspError, Flowsheet, Link
from cspmodels.flowsheets.parameters import Given, Parameter

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cspmodels.weather import Weather


@dataclass
class Outcome:
    """A report's contents, with the results still linked to the parameters."""

    results: Mapping[str, Link | float]
    warnings: list[str]
    series: pd.DataFrame | None = None
    waterfall: list[tuple[str, float, bool]] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, Callable[[], Figure]] = field(default_factory=dict)

    def result(self, name: str) -> Link | float:
        """A result that is asked for, though some runs have none to give."""
        if name not in self.results:
            raise CspError(f"This run has no {name}. {' '.join(self.warnings)}".strip())
        return self.results[name]


class Ready(ABC):
    """A plant with named parameters and results.

    An instance is made for one value of each parameter in `structure`, and is used again for any values of the others.
    """

    summary: ClassVar[str]
    parameters: ClassVar[Mapping[str, Parameter]]
    #: A value for every parameter that applies, by the preset's name. The first is the default.
    presets: ClassVar[Mapping[str, Mapping[str, Any]]]
    results: ClassVar[tuple[str, ...]]
    structure: ClassVar[tuple[str, ...]] = ()
    #: The weather that is used when none is given; None for a steady flowsheet.
    default_weather: ClassVar[str | None] = None

    @classmethod
    def arguments(cls, given: Given) -> tuple[Any, ...]:
        """What an instance is made with."""
        return tuple(given.values.get(key) for key in cls.structure)

    @abstractmethod
    def configure(self, given: Given) -> Flowsheet:
        """Size the plant, and return its flowsheet, ready to be solved or simulated."""

    @abstractmethod
    def evaluate(self, given: Given, weather: Weather | None) -> Outcome:
        """Size the plant and run it."""
