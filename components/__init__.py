"""The parts that flowsheets are made of."""

from cspmodels.components import control, piping, storage, tower
from cspmodels.components.control import *  # noqa: F403
from cspmodels.components.cooling.wet_tower import WetCoolingTower
from cspmodels.components.exchangers.condenser import Condenser
from cspmodels.components.exchangers.deaerator import Deaerator
from cspmodels.components.exchangers.feedwater_heater import FeedwaterHeater
from cspmodels.components.exchangers.heat_exchanger import HeatExchanger
from cspmodels.components.exchangers.heater import Heater
from cspmodels.components.flow.mixer import Mixer
from cspmodels.components.flow.pipe import Pipe
from cspmodels.components.flow.sink import Sink
from cspmodels.components.flow.source import Source
from cspmodels.components.flow.splitter import Splitter
from cspmodels.components.flow.valve import Valve
from cspmodels.components.flow.volume import Volume
from cspmodels.components.machines.generator import Generator
from cspmodels.components.machines.governor import Governor
from cspmodels.components.machines.pump import Pump
from cspmodels.components.machines.turbine import Turbine
from cspmodels.components.machines.turbine_stage import TurbineStage
from cspmodels.components.piping import *  # noqa: F403
from cspmodels.components.plant.ambient import Ambient
from cspmodels.components.plant.field_control import FieldControl
from cspmodels.components.plant.freeze_protection import FreezeProtection
from cspmodels.components.plant.power_block import PowerBlock
from cspmodels.components.storage import *  # noqa: F403
from cspmodels.components.tower import *  # noqa: F403
from cspmodels.components.trough.field import TroughField
from cspmodels.components.trough.loop import TroughLoop
from cspmodels.components.trough.optics import TroughOptics
from cspmodels.components.trough.receiver_segment import ReceiverSegment
from cspmodels.components.trough.receiver_tube import ReceiverTube

__all__ = [
    "Ambient",
    "Condenser",
    "Deaerator",
    "FeedwaterHeater",
    "FieldControl",
    "FreezeProtection",
    "Generator",
    "Governor",
    "HeatExchanger",
    "Heater",
    "Mixer",
    "Pipe",
    "PowerBlock",
    "Pump",
    "ReceiverSegment",
    "ReceiverTube",
    "Sink",
    "Source",
    "Splitter",
    "TroughField",
    "TroughLoop",
    "TroughOptics",
    "Turbine",
    "TurbineStage",
    "Valve",
    "Volume",
    "WetCoolingTower",
]
__all__ += control.__all__ + piping.__all__ + storage.__all__ + tower.__all__
