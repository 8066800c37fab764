"""The levelised cost of energy without incentives (Padilla 2011, eqs. 6.10-6.15)."""

from __future__ import annotations

from cspmodels.symbolic import Expr


def capital_cost(direct: Expr, *, contingency: Expr, indirect_share: Expr) -> Expr:
    """The investment (eqs. 6.11-6.12). `indirect_share` sums engineering, project costs and sales tax."""
    return direct * (1 + contingency) * (1 + indirect_share)


def levelized_cost(
    investment: Expr,
    annual_cost: Expr,
    annual_energy: Expr,
    *,
    years: int,
    real_discount_rate: Expr,
    inflation: Expr = 0.0,
    degradation: Expr = 0.0,
    federal_tax_rate: Expr = 0.0,
    state_tax_rate: Expr = 0.0,
) -> Expr:
    """The price of a unit of energy that pays for the plant over its life (eqs. 6.10, 6.14 and 6.15).

    With no `inflation` it is the real cost, in today's money; with it, the nominal one. `annual_cost` is in today's
    money, rises with inflation and is deducted from tax. The energy falls by `degradation` each year, from the first.
    """
    tax_rate = state_tax_rate + federal_tax_rate * (1 - state_tax_rate)
    nominal_discount = (1 + real_discount_rate) * (1 + inflation)
    costs = investment + annual_cost * (1 - tax_rate) * _present_value(1 / (1 + real_discount_rate), years)
    return costs / (annual_energy * _present_value((1 - degradation) / nominal_discount, years))


def _present_value(factor: Expr, years: int) -> Expr:
    """factor + factor² + ...: summed, since the closed form divides by zero at a factor of 1."""
    total = 0.0
    for _ in range(years):
        total = (total + 1) * factor
    return total
