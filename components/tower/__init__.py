"""Heliostat fields and central receivers."""

from cspmodels.components.tower.circuit import ReceiverCircuit, TowerPipe
from cspmodels.components.tower.control import ReceiverControl
from cspmodels.components.tower.field import HeliostatField
from cspmodels.components.tower.field_map import FieldMap
from cspmodels.components.tower.layout import CellLayout, RadialLayout
from cspmodels.components.tower.panel import Absorber, ReceiverPanel
from cspmodels.components.tower.receiver import ExternalReceiver
from cspmodels.components.tower.receiver_map import ReceiverMap
from cspmodels.components.tower.transport_loop import TransportLoop

__all__ = [
    "Absorber",
    "CellLayout",
    "ExternalReceiver",
    "FieldMap",
    "HeliostatField",
    "RadialLayout",
    "ReceiverCircuit",
    "ReceiverControl",
    "ReceiverMap",
    "ReceiverPanel",
    "TowerPipe",
    "TransportLoop",
]
