"""The surroundings of a plant, and the rules by which it is run."""

from cspmodels.components.plant.ambient import Ambient
from cspmodels.components.plant.backup_boiler import BackupBoiler, GasBurner
from cspmodels.components.plant.field_control import FieldControl
from cspmodels.components.plant.fitted_power_block import FittedPowerBlock, PowerBlockFit
from cspmodels.components.plant.freeze_protection import FreezeProtection
from cspmodels.components.plant.power_block import PowerBlock

__all__ = [
    "Ambient",
    "BackupBoiler",
    "FieldControl",
    "FittedPowerBlock",
    "FreezeProtection",
    "GasBurner",
    "PowerBlock",
    "PowerBlockFit",
]
