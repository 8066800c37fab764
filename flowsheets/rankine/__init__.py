"""Regenerative steam cycles."""

from cspmodels.flowsheets.rankine.regenerative import Layout, RegenerativeCycle

__all__ = ["Layout", "RegenerativeCycle"]
