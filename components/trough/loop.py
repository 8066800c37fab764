from __future__ import annotations

import itertools
import math
from typing import Any

from cspmodels import FRACTION, NOT_NEGATIVE, POSITIVE, Equations, Flowsheet, Signal, Variable
from cspmodels.components.plant.ambient import Ambient
from cspmodels.components.trough.optics import TroughOptics
from cspmodels.components.trough.receiver_segment import ReceiverSegment
from cspmodels.components.trough.receiver_tube import ReceiverTube


class TroughLoop(Flowsheet):
    """Trough collectors in series: their `optics`, their receiver `tube`, and its `segments` of equal length.

    The defaults are six LS-3 collectors with the fittings of Padilla's (2011) tables 5.2-5.3. All of them are
    defocused alike. The fluid in the loop is taken at `fill_temperature`, whatever its temperature in a run.
    """

    collectors = Variable(default=6.0, bounds=POSITIVE)
    aperture_share = Variable(default=1.0, bounds=FRACTION)  # of width × length, that is mirror
    # 12 elbows, 8 ball joints, 2 gate valves, 2 weldolets and a control valve, taken as a globe valve.
    fittings = Variable(default=12 * 0.9 + 8 * 4.73 + 2 * 0.19 + 2 * 1.8 + 10, bounds=NOT_NEGATIVE)
    extra_heat_capacity = Variable("J/(m*K)", nominal=1e4, default=0.0, bounds=NOT_NEGATIVE)  # joints, crossovers
    fill_temperature = Variable("K", default=613.15, bounds=POSITIVE)
    focus = Signal(default=1.0)

    aperture = Variable("m^2", nominal=3e3)
    absorbable = Variable("W", nominal=2e6)  # at full focus
    absorbed = Variable("W", nominal=2e6)
    heat_loss = Variable("W", nominal=1e5)
    stored_energy = Variable("J", nominal=2e9)

    def __init__(self, name: str, ambient: Ambient, *, segments: int = 4, **fixed: Any) -> None:
        super().__init__(name, **fixed)
        self.optics = self.add(TroughOptics("optics", ambient))
        self.tube = self.add(ReceiverTube("tube"))
        self.segments = self.declare_many(
            "segment", segments, lambda: ReceiverSegment("", self.tube, ambient, fittings=None)
        )
        self.inlet, self.outlet = self.segments[0].inlet, self.segments[-1].outlet
        for first, second in itertools.pairwise(self.segments):
            self.connect(first, second)

    def equations(self) -> Equations:
        optics, tube, medium, count = self.optics, self.tube, self.inlet.medium, len(self.segments)
        length, width = self.collectors * optics.collector_length, self.aperture_share * optics.aperture_width
        filled = medium.nominal[0], medium.h_pT(medium.nominal[0], self.fill_temperature)
        in_tube = medium.rho(*filled) * math.pi / 4 * tube.absorber_inner_diameter**2
        mass = length / count * (in_tube + self.extra_heat_capacity / medium.cp(*filled))
        for segment in self.segments:
            yield f"{segment.name}'s length", segment.length, length / count
            yield f"{segment.name}'s fluid", segment.fluid_mass, mass
            yield f"{segment.name}'s fittings", segment.fittings, self.fittings / count
            yield f"{segment.name}'s sunlight", segment.sunlight, self.focus * (optics.concentrated * width)
        taken_in = tube.transmittance * tube.absorptance + tube.glass_absorptance
        yield "aperture", self.aperture, width * length
        yield "absorbable", self.absorbable, optics.concentrated * self.aperture * taken_in
        for name in ("absorbed", "heat_loss", "stored_energy"):
            yield name, getattr(self, name), sum(getattr(segment, name) for segment in self.segments)
