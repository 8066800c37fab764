"""The trough plant with a store."""

from __future__ import annotations

from typing import Any

import numpy as np

from cspmodels import POSITIVE, Component, Equations, Expr, Variable
from cspmodels.components import Dispatch, IndirectStore, Store, ThermoclineStore, TwoTankStore
from cspmodels.correlations import smooth_max, smooth_min
from cspmodels.flowsheets.trough.plant import TroughPlant
from cspmodels.media import Liquid, Medium, SolarSalt
from cspmodels.symbolic import ZERO_CELSIUS

STORES = {"two-tank": TwoTankStore, "thermocline": ThermoclineStore}


def is_salt(htf: Medium) -> bool:
    """Whether the fluid is stored as it is. An oil is too dear for that, and gives its heat to solar salt."""
    return htf.T_range[0] > ZERO_CELSIUS + 80


class StoragePlant(TroughPlant):
    """A `TroughPlant` with a `store` of one of the kinds in STORES, and its `dispatch`. It starts empty."""

    pump_overload = Variable(default=1.5, bounds=POSITIVE)  # the most flow over the rated: SAM's 12 kg/s a loop, over 8

    def __init__(self, name: str, htf: Liquid, cycle: Component, *, kind: str, **options: Any) -> None:
        make = STORES[kind]
        self._store: Store = (
            make("store", htf) if is_salt(htf) else IndirectStore("store", htf, make("salt", SolarSalt()))
        )
        super().__init__(name, htf, cycle, **options)

    def _add_user(self, htf: Medium) -> Component:
        self.store = self.add(self._store)
        self.dispatch = self.add(Dispatch("dispatch", self.store, self.block, demand=None))
        self.dispatch.join(self)
        self.free(self.store.ambient_temperature)
        return self.dispatch

    def _flow_rules(self, on_offer: Expr) -> Equations:
        block, store, field = self.block, self.store, self.field
        field_flow = field.loops * field.rated_loop_flow
        yield "pump's size", self.pump.rated_flow, smooth_max(field_flow, block.rated_flow, 0.1 * block.rated_flow)
        pump_limit = self.pump_overload * self.pump.rated_flow
        yield "most flow", self.control.most_flow, smooth_min(self.dispatch.most_flow, pump_limit, 0.1 * pump_limit)
        yield "source", self.dispatch.source_heat, on_offer
        yield "demand", self.dispatch.demand, self.maximum_load
        yield "store's air", store.ambient_temperature, self.ambient.dry_bulb

    def _own_use(self) -> Expr:
        return super()._own_use() + self.dispatch.pump_power + self.store.pump_power + self.store.heater_power

    def _initial(self) -> dict[Any, Any]:
        return super()._initial() | self.store.initial(0)

    def _steps(self, step: float, dni: np.ndarray, interval: float) -> Any:
        return step  # the block runs by night too
