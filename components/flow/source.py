from __future__ import annotations

from typing import Any

from cspmodels import Component, Outlet
from cspmodels.media import Medium


class Source(Component):
    """Where a stream enters the flowsheet. Keywords fix its state: `Source("feed", medium=Water(), m=1, p="5 bar")`."""

    outlet = Outlet()

    def __init__(self, name: str, *, medium: Medium | None = None, **state: Any) -> None:
        super().__init__(name)
        self.outlet.carries(medium)
        self.fix({f"outlet.{key}": value for key, value in state.items()})
