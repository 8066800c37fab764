"""What the direct steam tower costs and earns, in euros of 2013 (UC3M 2013, chapter 6)."""

from __future__ import annotations

from cspmodels import Expr
from cspmodels.economics import Financing, cash_flow

#: The thesis's three cases of the consumer price index.
INFLATION_CASES = (0.015, 0.035, 0.05)
#: The years for which the full tariff is paid, and the share of it that is paid afterwards.
TARIFF_YEARS, LATER_TARIFF = 25, 23.9097 / 29.8873
DEPRECIATION_YEARS = 20
#: The wages' yearly rise in the first ten years, and afterwards.
WAGE_RISES = (0.005, 0.02)


def owners_flows(
    investment: Expr,
    running_cost: Expr,
    wages: Expr,
    annual_energy: Expr,
    tariff: Expr,
    terms: Financing,
    wage_rises: tuple[float, float] = WAGE_RISES,
) -> list[Expr]:
    """What the owners pay in year 0, and have left after tax in each later one.

    The first year's `running_cost` and `tariff` rise as the `terms` say; the wages go their own way, and the tariff
    falls after TARIFF_YEARS.
    """
    flows = cash_flow(investment, running_cost, annual_energy, tariff, terms).equity
    sales = cash_flow(0, 0, annual_energy, tariff, terms).equity
    for year in range(1, terms.years + 1):
        flows[year] -= (1 - terms.tax_rate) * wages + (1 - LATER_TARIFF) * sales[year] * (year > TARIFF_YEARS)
        wages = wages * (1 + wage_rises[year >= 10])
    return flows


def project_flows(
    investment: Expr,
    running_cost: Expr,
    wages: Expr,
    annual_energy: Expr,
    tariff: Expr,
    *,
    years: int,
    inflation: Expr,
    tax_rate: Expr,
) -> list[Expr]:
    """The yearly flows of the project itself, with no loan. It is built in two years, and half is paid in each."""
    life = min(DEPRECIATION_YEARS, years)
    terms = Financing(
        years=years,
        equity_return=0,
        tax_rate=tax_rate,
        depreciation=[1 / life] * life,
        inflation=inflation,
        price_escalation=inflation,
    )
    paid, *earned = owners_flows(investment, running_cost, wages, annual_energy, tariff, terms)
    return [paid / 2, paid / 2, *earned]
