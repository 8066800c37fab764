"""Heat rejection to the air."""

from cspmodels.components.cooling.air_cooled_condenser import AirCooledCondenser
from cspmodels.components.cooling.wet_tower import WetCoolingTower

__all__ = ["AirCooledCondenser", "WetCoolingTower"]
