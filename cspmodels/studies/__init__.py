"""Questions put to a flowsheet that take many solves."""

from cspmodels.studies.optimization import Optimum, optimize
from cspmodels.studies.sweeps import exceedance, sweep

__all__ = ["Optimum", "exceedance", "optimize", "sweep"]
