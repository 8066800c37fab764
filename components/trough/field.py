from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cspmodels import NOT_NEGATIVE, POSITIVE, Component, Equations, Flowsheet, Inlet, Outlet, Variable
from cspmodels.components.flow.volume import Volume
from cspmodels.components.plant.ambient import Ambient
from cspmodels.components.trough.loop import TroughLoop


class _Manifold(Component):
    """Hands one of many like loops its share of the flow, and gives the whole flow the state in which that returns."""

    inlet = Inlet()
    outlet = Outlet()
    to_loop = Outlet()
    from_loop = Inlet()
    loops = Variable(bounds=POSITIVE)
    dp = Variable("Pa", nominal=1e5)  # half on the way there, and half on the way back

    def equations(self) -> Equations:
        yield "mass", self.outlet.m, self.inlet.m
        yield "share", self.to_loop.m, self.inlet.m / self.loops
        for way, source, target in (("supply", self.inlet, self.to_loop), ("return", self.from_loop, self.outlet)):
            yield f"{way} pressure", target.p, source.p - self.dp / 2
            yield f"{way} enthalpy", target.h, source.h


class TroughField(Flowsheet):
    """Like loops in parallel, between a cold and a hot header (Padilla 2011, section 6.1).

    One `loop` stands for all, so their number need not be whole. Each header is one mixed volume. Their mass, heat
    loss and pressure drop are given for both together, and the first two for each square metre of aperture.
    `loop` holds further keywords of that `TroughLoop`.
    """

    loops = Variable(nominal=88.0, bounds=POSITIVE)
    # Assumed: 600 m of each header at 2 m/s, with its steel; and a loss of 5 W/m² when hot.
    header_mass = Variable("kg/m^2", default=1.6, bounds=POSITIVE)
    cold_share = Variable(default=0.5, bounds=(0.01, 0.99))  # of that mass
    header_loss_coefficient = Variable("W/(m^2*K)", default=0.015, bounds=NOT_NEGATIVE)
    header_dp = Variable("Pa", default=3e5, bounds=NOT_NEGATIVE)  # assumed, at the rated loop flow
    rated_loop_flow = Variable("kg/s", default=8.0, bounds=POSITIVE)

    aperture = Variable("m^2", nominal=3e5)
    absorbable = Variable("W", nominal=2e8)  # at full focus
    absorbed = Variable("W", nominal=2e8)
    receiver_loss = Variable("W", nominal=1e7)
    header_loss = Variable("W", nominal=1e6)
    stored_energy = Variable("J", nominal=3e11)

    def __init__(
        self, name: str, ambient: Ambient, *, segments: int = 4, loop: Mapping[str, Any] | None = None, **fixed: Any
    ) -> None:
        super().__init__(name, **fixed)
        self.cold_header = self.add(Volume("cold_header", UA=None, ambient_temperature=None))
        self.loop = self.add(TroughLoop("loop", ambient, segments=segments, **(loop or {})))
        self.manifold = self.add(_Manifold("manifold"))
        self.hot_header = self.add(Volume("hot_header", UA=None, ambient_temperature=None))
        self.connect(self.cold_header, self.manifold, self.hot_header)
        self.connect(self.manifold.to_loop, self.loop, self.manifold.from_loop)
        self.inlet, self.outlet, self._ambient = self.cold_header.inlet, self.hot_header.outlet, ambient

    def equations(self) -> Equations:
        loop, loops, headers = self.loop, self.loops, (self.cold_header, self.hot_header)
        yield "loops", self.manifold.loops, loops
        yield "header friction", self.manifold.dp, self.header_dp * (loop.inlet.m / self.rated_loop_flow) ** 2
        for header, share in zip(headers, (self.cold_share, 1 - self.cold_share), strict=True):
            yield f"{header.name}'s mass", header.mass, self.header_mass * self.aperture * share
            yield f"{header.name}'s UA", header.UA, self.header_loss_coefficient * self.aperture / 2
            yield f"{header.name}'s surroundings", header.ambient_temperature, self._ambient.dry_bulb
        yield "aperture", self.aperture, loops * loop.aperture
        yield "absorbable", self.absorbable, loops * loop.absorbable
        yield "absorbed", self.absorbed, loops * loop.absorbed
        yield "receiver loss", self.receiver_loss, loops * loop.heat_loss
        yield "header loss", self.header_loss, sum(header.heat_loss for header in headers)
        yield "stored energy", self.stored_energy, loops * loop.stored_energy + sum(h.stored_energy for h in headers)
