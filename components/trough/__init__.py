"""Parabolic trough collectors, from a length of receiver to a field."""

from cspmodels.components.trough.catalogue import COATINGS, COLLECTORS, STEELS, Coating, Collector, Steel
from cspmodels.components.trough.field import TroughField
from cspmodels.components.trough.fitted_receiver import FittedReceiver, HeatLossFit
from cspmodels.components.trough.loop import TroughLoop
from cspmodels.components.trough.optics import TroughOptics
from cspmodels.components.trough.receiver import TroughReceiver
from cspmodels.components.trough.receiver_segment import ReceiverSegment
from cspmodels.components.trough.receiver_tube import ReceiverTube
from cspmodels.components.trough.receiver_wall import ReceiverWall

__all__ = [
    "COATINGS",
    "COLLECTORS",
    "STEELS",
    "Coating",
    "Collector",
    "FittedReceiver",
    "HeatLossFit",
    "ReceiverSegment",
    "ReceiverTube",
    "ReceiverWall",
    "Steel",
    "TroughField",
    "TroughLoop",
    "TroughOptics",
    "TroughReceiver",
]
