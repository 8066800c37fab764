"""Tubes in which water boils, and the tower receiver that is made of them."""

from cspmodels.components.direct_steam.boiling_tube import SA_192, TP304H, BoilingSegment, BoilingTube, TubeSteel
from cspmodels.components.direct_steam.receiver import Routing, SteamReceiver
from cspmodels.components.direct_steam.tube_screen import TubeScreen
from cspmodels.components.direct_steam.two_phase_pipe import TwoPhasePipe

__all__ = [
    "SA_192",
    "TP304H",
    "BoilingSegment",
    "BoilingTube",
    "Routing",
    "SteamReceiver",
    "TubeScreen",
    "TubeSteel",
    "TwoPhasePipe",
]
