from __future__ import annotations

from typing import Any

from cspmodels import NOT_NEGATIVE, POSITIVE, Component, Equations, Signal, Variable
from cspmodels.components.trough.field import TroughField
from cspmodels.correlations import smooth_max, smooth_min, smooth_step


class FieldControl(Component):
    """Flow and focus for a solar field, by feed-forward from the sun, the losses and the inlet temperature.

    The flow is what brings the fluid to `outlet_temperature`, which it does exactly in a steady state. It never falls
    below `least_loop_flow`, which is also the night circulation. At `most_flow` the field is defocused instead. If the
    outlet still runs more than `overheat` too hot in a transient, feedback defocuses further.

    Connect `flow` and `focus` to the field. The feedback's gain is low, so that long implicit steps converge.
    """

    outlet_temperature = Variable("K", nominal=663.15, bounds=POSITIVE)
    least_loop_flow = Variable("kg/s", nominal=1.5, bounds=POSITIVE)
    most_flow = Variable("kg/s", nominal=500.0, bounds=POSITIVE)
    overheat = Variable("delta_K", default=1.0, bounds=NOT_NEGATIVE)
    overheat_band = Variable("delta_K", default=30.0, bounds=POSITIVE)  # over which the feedback goes to no focus
    flow = Signal("kg/s", nominal=500.0)
    focus = Signal()

    def __init__(self, name: str, field: TroughField, **fixed: Any) -> None:
        super().__init__(name, **fixed)
        self._field = field

    def equations(self) -> Equations:
        field, loop, most = self._field, self._field.loop, self.most_flow
        rise = loop.inlet.medium.h_pT(loop.inlet.p, self.outlet_temperature) - loop.inlet.h
        # The floors, of about 4 K and 1 W, guard the divisions when the inlet is hot and when the sun is down.
        wanted = (field.absorbable - field.receiver_loss) / smooth_max(rise, 1e4, 1e4)
        takeable = most * smooth_max(rise, 0, 1e4) + field.receiver_loss
        least = field.loops * self.least_loop_flow
        too_hot = smooth_step((loop.outlet.T - self.outlet_temperature - self.overheat) / self.overheat_band)
        yield "flow", self.flow, smooth_min(smooth_max(wanted, least, 0.3 * least), most, 0.03 * most)
        yield (
            "focus",
            self.focus,
            smooth_min(smooth_max(takeable, 0, 1e3) / (field.absorbable + 1), 1, 0.03) * (1 - too_hot),
        )
