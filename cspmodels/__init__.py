"""Equation-oriented, acausal models of concentrating solar power plants."""

from cspmodels.errors import CspError

__all__ = ["CspError"]
