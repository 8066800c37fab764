"""An independent power producer's cash flow, and the price that it needs (Abengoa 2010, section 5.3)."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import dataclass

from cspmodels.core.component import whole_number
from cspmodels.economics.discounting import net_present_value
from cspmodels.errors import CspError
from cspmodels.symbolic import Expr

#: The United States' accelerated depreciation over five years, with the half-year convention.
MACRS_5 = (0.20, 0.32, 0.192, 0.1152, 0.1152, 0.0576)

_RANGES = {
    **dict.fromkeys(("debt_fraction", "tax_credit", "eligible_share", "insurance", "degradation"), (0, 1)),
    **dict.fromkeys(("equity_return", "debt_rate", "inflation", "price_escalation"), (-0.5, 1)),
    "tax_rate": (0, 0.99),
}


@dataclass(frozen=True, kw_only=True)
class Financing:
    """How a project is paid for and taxed. Rates are nominal, and a year's; all but the terms may be expressions.

    Attributes:
        years: the project's life.
        equity_return: what the owners ask, after tax.
        debt_fraction: the share of the investment that is borrowed at `debt_rate`, and repaid in equal payments over
            `debt_term` years, or over the project's life.
        tax_rate: on income. A loss saves tax in the same year, as for an owner with other income.
        tax_credit: the share of the eligible investment that comes back in the first year. Half of it is taken off
            what can be depreciated, as United States law has it.
        eligible_share: the share of the investment that earns the credit and can be depreciated.
        depreciation: the share that is written off in each year; by default, equal shares over the project's life.
        insurance: with any property tax, as a share of the investment.
        inflation: of the running costs and the insurance, from the first year on.
        price_escalation: the same for the price of the energy.
        degradation: the yearly fall in the energy, from the first year on.
    """

    years: int
    equity_return: Expr
    debt_fraction: Expr = 0.0
    debt_rate: Expr = 0.0
    debt_term: int | None = None
    tax_rate: Expr = 0.0
    tax_credit: Expr = 0.0
    eligible_share: Expr = 1.0
    depreciation: Sequence[float] | None = None
    insurance: Expr = 0.0
    inflation: Expr = 0.0
    price_escalation: Expr = 0.0
    degradation: Expr = 0.0

    def __post_init__(self) -> None:
        years = whole_number(self.years, "years")
        if self.debt_term is not None and whole_number(self.debt_term, "debt_term") > years:
            raise CspError(f"A debt_term of {self.debt_term} years is longer than the project's {years}.")
        if self.depreciation is not None and (len(self.depreciation) > years or abs(sum(self.depreciation) - 1) > 1e-3):
            raise CspError(f"The shares of depreciation must sum to 1, within the project's {years} years.")
        for name, (low, high) in _RANGES.items():
            if isinstance(value := getattr(self, name), numbers.Real) and not low <= float(value) <= high:
                raise CspError(
                    f"{name} cannot be {value}: it is a fraction from {low} to {high}, such as 0.08 for 8 %."
                )


@dataclass(frozen=True)
class CashFlow:
    """Each year's amounts, in that year's money, from year 0, in which the plant is paid for."""

    revenue: list[Expr]
    expenses: list[Expr]  # running costs and insurance
    debt_service: list[Expr]
    tax: list[Expr]  # less the credit; negative where tax is saved
    equity: list[Expr]  # what is left to the owners

    def debt_coverage(self, year: int) -> Expr:
        """The operating income over the debt service, in a year of the debt's term."""
        return (self.revenue[year] - self.expenses[year]) / self.debt_service[year]


def cash_flow(investment: Expr, annual_cost: Expr, annual_energy: Expr, price: Expr, financing: Financing) -> CashFlow:
    """The project's accounts. The cost, the energy and the price of a unit of it are the first year's."""
    terms = financing
    debt, term = terms.debt_fraction * investment, terms.debt_term or terms.years
    payment = debt / net_present_value([0, *[1] * term], terms.debt_rate)
    credit = terms.tax_credit * terms.eligible_share * investment
    basis = terms.eligible_share * investment - credit / 2
    shares = terms.depreciation or [1 / terms.years] * terms.years
    rows: list[tuple[Expr, ...]] = [(0.0, 0.0, 0.0, 0.0, debt - investment)]
    for past in range(terms.years):
        revenue = price * annual_energy * ((1 + terms.price_escalation) * (1 - terms.degradation)) ** past
        expenses = (annual_cost + terms.insurance * investment) * (1 + terms.inflation) ** past
        service, interest = (payment, terms.debt_rate * debt) if past < term else (0.0, 0.0)
        debt = debt + interest - service
        written_off = basis * shares[past] if past < len(shares) else 0.0
        tax = terms.tax_rate * (revenue - expenses - interest - written_off) - (0.0 if past else credit)
        rows.append((revenue, expenses, service, tax, revenue - expenses - service - tax))
    return CashFlow(*map(list, zip(*rows, strict=True)))


def required_price(investment: Expr, annual_cost: Expr, annual_energy: Expr, financing: Financing) -> Expr:
    """The first year's price at which the owners earn their `equity_return`.

    With no `price_escalation` it is the nominal levelised cost of energy.
    """
    if isinstance(annual_energy, numbers.Real) and not float(annual_energy) > 0:
        raise CspError(f"A plant whose annual energy is {annual_energy} has no cost of energy.")
    # The owners' flows are linear in the price.
    unpaid, sales = cash_flow(investment, annual_cost, 0, 0, financing), cash_flow(0, 0, annual_energy, 1, financing)
    rate = financing.equity_return
    return -net_present_value(unpaid.equity, rate) / net_present_value(sales.equity, rate)
