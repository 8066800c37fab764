"""Fluids, as symbolic functions of pressure and enthalpy."""

from cspmodels.media.base import Medium, TwoPhaseMedium
from cspmodels.media.gases import Air, Argon, Hydrogen, MoistAir
from cspmodels.media.heat_transfer_fluid import HeatTransferFluid
from cspmodels.media.liquids import ConstantCpLiquid, Liquid
from cspmodels.media.oils_and_salts import (
    FLUIDS,
    CaloriaHT43,
    DowthermQ,
    DowthermRP,
    Hitec,
    HitecXL,
    SolarSalt,
    Syltherm800,
    TherminolVP1,
    fluid,
)
from cspmodels.media.real_fluid import CO2, RealFluid, Water

__all__ = [
    "CO2",
    "FLUIDS",
    "Air",
    "Argon",
    "CaloriaHT43",
    "ConstantCpLiquid",
    "DowthermQ",
    "DowthermRP",
    "HeatTransferFluid",
    "Hitec",
    "HitecXL",
    "Hydrogen",
    "Liquid",
    "Medium",
    "MoistAir",
    "RealFluid",
    "SolarSalt",
    "Syltherm800",
    "TherminolVP1",
    "TwoPhaseMedium",
    "Water",
    "fluid",
]
