"""Ready plants, by name: run, optimised, swept, or handed over as a flowsheet."""

from cspmodels.flowsheets.catalogue import build, run
from cspmodels.flowsheets.optimization import optimize
from cspmodels.flowsheets.report import Report
from cspmodels.flowsheets.sweeps import sweep

__all__ = ["Report", "build", "optimize", "run", "sweep"]
