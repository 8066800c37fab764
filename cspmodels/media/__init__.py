"""Fluids, as symbolic functions of pressure and enthalpy."""

from cspmodels.media.base import Medium, TwoPhaseMedium
from cspmodels.media.gases import Air, MoistAir
from cspmodels.media.liquids import ConstantCpLiquid, TherminolVP1
from cspmodels.media.real_fluid import CO2, RealFluid, Water

__all__ = [
    "CO2",
    "Air",
    "ConstantCpLiquid",
    "Medium",
    "MoistAir",
    "RealFluid",
    "TherminolVP1",
    "TwoPhaseMedium",
    "Water",
]
