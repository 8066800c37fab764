"""Ready plants. `run` evaluates one by name, and `build` hands over its flowsheet."""

from cspmodels.flowsheets.catalogue import build, run
from cspmodels.flowsheets.report import Report

__all__ = ["Report", "build", "run"]
