"""Derivatives that pass from one calculation to the next.

A plant is sized, its cycle is reduced to a map, a year is run and the result is priced. Each step fixes some of its
quantities to results of earlier ones. Fixing to a `Link`, in place of a bare number, records that; the chain rule
then runs backwards through the steps, at the price of one adjoint for each.
"""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import casadi as ca

_AGES = itertools.count()


@dataclass(frozen=True, eq=False)
class Link:
    """A number that remembers which result of which calculation it is."""

    value: float
    _source: Calculation
    _key: Any

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"<Link {self.value:.6g}>"


class Calculation(ABC):
    """A step from inputs to results, whose inputs may be linked to the results of earlier steps."""

    def __init__(self, links: Mapping[Any, Link]) -> None:
        self._links = dict(links)
        self._age = next(_AGES)

    @abstractmethod
    def _pull(self, weights: Mapping[Any, float]) -> Mapping[Any, float]:
        """The derivative of a weighted sum of results with respect to each input."""


def chain(result: Link, target: Calculation) -> Mapping[Any, float]:
    """The derivative of a result with respect to each input of the same or an earlier calculation."""
    pending: dict[Calculation, dict[Any, float]] = defaultdict(lambda: defaultdict(float))
    pending[result._source][result._key] = 1.0
    while later := [step for step in pending if step._age > target._age]:
        step = max(later, key=lambda step: step._age)
        for key, slope in step._pull(pending.pop(step)).items():
            if (link := step._links.get(key)) and slope != 0:
                pending[link._source][link._key] += slope
    return target._pull(pending[target])


class Inputs(Calculation):
    """Named numbers, each with a link: the root to which the derivatives of later steps come back."""

    def __init__(self, values: Mapping[str, float | Link]) -> None:
        super().__init__({name: value for name, value in values.items() if isinstance(value, Link)})
        self.links = {name: Link(float(value), self, name) for name, value in values.items()}

    def _pull(self, weights: Mapping[Any, float]) -> Mapping[Any, float]:
        return {name: float(weights.get(name, 0.0)) for name in self.links}


class Formula(Calculation):
    """Named expressions of named numbers, any of which may be links."""

    def __init__(self, formulas: Callable[..., Mapping[str, Any]], arguments: Mapping[str, float | Link]) -> None:
        super().__init__({name: value for name, value in arguments.items() if isinstance(value, Link)})
        self._names = list(arguments)
        self._symbols = ca.SX.sym("a", len(arguments))
        self._point = ca.DM([float(value) for value in arguments.values()])
        self._expressions = dict(formulas(**dict(zip(arguments, ca.vertsplit(self._symbols), strict=True))))
        values = self._at_point(ca.vertcat(*self._expressions.values()))
        self.results = {name: Link(value, self, name) for name, value in zip(self._expressions, values, strict=True)}

    def _at_point(self, expression: Any) -> list[float]:
        return list(ca.Function("formula", [self._symbols], [ca.densify(expression)])(self._point).nonzeros())

    def _pull(self, weights: Mapping[Any, float]) -> Mapping[Any, float]:
        total = sum((weight * self._expressions[name] for name, weight in weights.items()), ca.SX(0))
        return dict(zip(self._names, self._at_point(ca.gradient(total, self._symbols)), strict=True))


def combine(formula: Callable[..., Any], *arguments: float | Link) -> Link:
    """A formula of links and numbers, as a link: `combine(lambda cost, energy: cost / energy, cost, energy)`."""
    named = {f"argument{i}": argument for i, argument in enumerate(arguments)}
    return Formula(lambda **symbols: {"result": formula(*symbols.values())}, named).results["result"]
