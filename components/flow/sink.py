from __future__ import annotations

from typing import Any

from cspmodels import Component, Inlet


class Sink(Component):
    """Where a stream leaves the flowsheet. Keywords fix its state: `Sink("drain", p="1 bar")`."""

    inlet = Inlet()

    def __init__(self, name: str, **state: Any) -> None:
        super().__init__(name)
        self.fix({f"inlet.{key}": value for key, value in state.items()})
