"""Costs and the levelised cost of energy, as functions of numbers or expressions."""

from cspmodels.economics.lcoe import capital_cost, levelized_cost

__all__ = ["capital_cost", "levelized_cost"]
