"""The parameters of a ready flowsheet: what each may be, and one checked set of their values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cspmodels.core.component import Component
from cspmodels.core.links import Calculation, Link
from cspmodels.core.variables import Bounds, Variable
from cspmodels.errors import CspError, unknown_name


@dataclass(frozen=True)
class Number:
    """A parameter with a unit. `sets` lists the quantities, by path, that are fixed to it."""

    unit: str
    bounds: Bounds
    about: str
    sets: tuple[str, ...] = ()
    #: False for a setting of the solver, with respect to which no result has a derivative.
    continuous: bool = True

    def accept(self, name: str, value: Any) -> float:
        probe = Variable(self.unit, bounds=self.bounds)
        probe.name = name
        return float(probe._accept(value))


@dataclass(frozen=True)
class Count:
    """A whole number."""

    least: int
    most: int
    about: str

    def accept(self, name: str, value: Any) -> int:
        number = Number("", (self.least, self.most), "").accept(name, value)
        if not number.is_integer():
            raise CspError(f"{name} cannot be {value}: it must be a whole number.")
        return int(number)


@dataclass(frozen=True)
class Choice:
    """One of a few words."""

    options: tuple[str, ...]
    about: str

    def accept(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in self.options:
            raise unknown_name(name, value, self.options)
        return value


Parameter = Number | Count | Choice


class Given(Calculation):
    """A value for every parameter: the root to which the derivatives of a run come back."""

    def __init__(self, parameters: Mapping[str, Parameter], values: Mapping[str, Any]) -> None:
        super().__init__({})
        for name in values:
            if name not in parameters:
                raise unknown_name("parameter", name, parameters)
        self._parameters = parameters
        self.values: dict[str, Any] = {name: kind.accept(name, values[name]) for name, kind in parameters.items()}
        self.links = {
            name: Link(self.values[name], self, name)
            for name, kind in parameters.items()
            if isinstance(kind, Number) and kind.continuous
        }

    def apply(self, component: Component, group: Mapping[str, Parameter]) -> None:
        """Fix the quantities that a group of the parameters sets."""
        numbers = {name: kind for name, kind in group.items() if isinstance(kind, Number)}
        component.fix({path: self.links[name] for name, kind in numbers.items() for path in kind.sets})

    def _pull(self, weights: Mapping[Any, float]) -> Mapping[Any, float]:
        return {name: float(weights.get(name, 0.0)) for name in self.links}
