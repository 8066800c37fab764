"""Heat transfer, friction and smoothing: plain functions of numbers or expressions."""

from cspmodels.correlations.convection import nusselt_cylinder_forced, nusselt_cylinder_natural, nusselt_tube
from cspmodels.correlations.exchange import counterflow_effectiveness, log_mean, radiation
from cspmodels.correlations.friction import darcy_friction, tube_pressure_drop
from cspmodels.correlations.smooth import smooth_abs, smooth_max, smooth_min, smooth_step

__all__ = [
    "counterflow_effectiveness",
    "darcy_friction",
    "log_mean",
    "nusselt_cylinder_forced",
    "nusselt_cylinder_natural",
    "nusselt_tube",
    "radiation",
    "smooth_abs",
    "smooth_max",
    "smooth_min",
    "smooth_step",
    "tube_pressure_drop",
]
