"""Stores of heat."""

from cspmodels.components.storage.dispatch import Dispatch
from cspmodels.components.storage.indirect import IndirectStore
from cspmodels.components.storage.packed_bed import PackedBed
from cspmodels.components.storage.store import Store
from cspmodels.components.storage.tank import Tank
from cspmodels.components.storage.thermocline import ThermoclineStore
from cspmodels.components.storage.transport_pipe import TransportPipe
from cspmodels.components.storage.two_tank import TwoTankStore

__all__ = [
    "Dispatch",
    "IndirectStore",
    "PackedBed",
    "Store",
    "Tank",
    "ThermoclineStore",
    "TransportPipe",
    "TwoTankStore",
]
