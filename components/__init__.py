"""The parts that flowsheets are made of."""

from cspmodels.components import control, cooling, direct_steam, piping, plant, storage, tower, trough
from cspmodels.components.control import *  # noqa: F403
from cspmodels.components.cooling import *  # noqa: F403
from cspmodels.components.direct_steam import *  # noqa: F403
from cspmodels.components.exchangers.condenser import Condenser
from cspmodels.components.exchangers.deaerator import Deaerator
from cspmodels.components.exchangers.feedwater_heater import FeedwaterHeater
from cspmodels.components.exchangers.heat_exchanger import HeatExchanger
from cspmodels.components.exchangers.heater import Heater
from cspmodels.components.exchangers.zoned_feedwater_heater import ZonedFeedwaterHeater
from cspmodels.components.flow.mixer import Mixer
from cspmodels.components.flow.pipe import Pipe
from cspmodels.components.flow.sink import Sink
from cspmodels.components.flow.source import Source
from cspmodels.components.flow.splitter import Splitter
from cspmodels.components.flow.valve import Valve
from cspmodels.components.flow.volume import Volume
from cspmodels.components.machines.compressor import Compressor
from cspmodels.components.machines.generator import Generator
from cspmodels.components.machines.governor import Governor
from cspmodels.components.machines.pump import Pump
from cspmodels.components.machines.turbine import Turbine
from cspmodels.components.machines.turbine_stage import TurbineStage
from cspmodels.components.piping import *  # noqa: F403
from cspmodels.components.plant import *  # noqa: F403
from cspmodels.components.storage import *  # noqa: F403
from cspmodels.components.tower import *  # noqa: F403
from cspmodels.components.trough import *  # noqa: F403

__all__ = [
    "Compressor",
    "Condenser",
    "Deaerator",
    "FeedwaterHeater",
    "Generator",
    "Governor",
    "HeatExchanger",
    "Heater",
    "Mixer",
    "Pipe",
    "Pump",
    "Sink",
    "Source",
    "Splitter",
    "Turbine",
    "TurbineStage",
    "Valve",
    "Volume",
    "ZonedFeedwaterHeater",
]
__all__ += control.__all__ + piping.__all__ + storage.__all__ + tower.__all__
__all__ += cooling.__all__ + direct_steam.__all__ + plant.__all__ + trough.__all__
