from __future__ import annotations

from typing import Any

from cspmodels import POSITIVE, Component, Equations, Variable, der
from cspmodels.components.control.signals import checked, difference_unit, like
from cspmodels.core.variables import Quantity


class Sensor(Component):
    """An instrument whose `reading` follows the quantity that it `measures` with a first-order lag.

    `offset` is its error. Drive that with a series of random numbers to give it noise.
    """

    time_constant = Variable("s", nominal=10.0, bounds=POSITIVE)

    def __init__(self, name: str, measures: Quantity, **fixed: Any) -> None:
        super().__init__(name)
        self._measured = checked(measures, "measures")
        self.sensed = self.declare("sensed", like(measures))
        self.reading = self.declare("reading", like(measures))
        self.offset = self.declare("offset", Variable(difference_unit(measures), default=0.0))
        self.fix(fixed)

    def equations(self) -> Equations:
        yield "lag", self.time_constant * der(self.sensed), self._measured - self.sensed
        yield "reading", self.reading, self.sensed + self.offset
