"""The costs of Abengoa's (2010) six tower plants, in mid-2008 dollars, as functions of their design.

Land, structures, heliostats, receivers and towers follow the report's unit costs and laws. For the rest it prints only
each design's total (table 29), to which those items are calibrated, and from which they scale.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from cspmodels import Expr
from cspmodels.economics import MACRS_5, Financing, operating_cost, project_cost, required_price, scaled_cost
from cspmodels.errors import unknown_name

#: Each plant has two fields, each with its tower and receiver.
TOWERS = 2


@dataclass(frozen=True)
class Sizes:
    """What a plant's cost depends on, in SI units but for the hours. Any of them may be an expression."""

    mirror_area: Expr  # of one field
    tower_height: Expr  # optical
    receiver_diameter: Expr
    receiver_height: Expr
    receiver_power: Expr  # of one receiver, at the design point
    storage_hours: Expr = 6.0
    gross_power: Expr = 440e6


@dataclass(frozen=True)
class Reference:
    """A design as the report prices it."""

    sizes: Sizes  # table 19
    complexity: float  # $/m² of absorber, for its tubes and welds (section 5.1.1)
    receiver_system: float  # $, as the next three, from table 29
    storage: float
    steam_generator: float
    power_block: float
    #: The storage's yearly upkeep, as a share of its cost (table 31). A thermocline's is inferred from table 32.
    storage_upkeep: float = 0.01


REFERENCES = {
    "salt": Reference(Sizes(1_796_300, 260, 20.0, 25.0, 910e6), 2281, 288.004e6, 174.585e6, 66.327e6, 351.011e6),
    "supercritical-salt": Reference(
        Sizes(1_627_775, 260, 25.25, 31.56, 812e6), 2281, 343.950e6, 169.533e6, 65.467e6, 351.875e6
    ),
    "h2o-low": Reference(Sizes(1_729_332, 240, 21.5, 34.4, 812e6), 4364, 458.735e6, 169.533e6, 65.461e6, 351.875e6),
    "h2o-high": Reference(
        Sizes(1_715_796, 250, 21.25, 35.06, 804e6), 4579, 363.615e6, 1349.383e6, 4.547e6, 359.030e6, 0.0025
    ),
    "co2-low": Reference(Sizes(1_780_996, 210, 22.0, 33.0, 812e6), 3223, 552.769e6, 169.533e6, 65.461e6, 351.875e6),
    "co2-high": Reference(
        Sizes(1_774_326, 210, 20.75, 33.2, 804e6), 3295, 451.411e6, 1302.939e6, 96.256e6, 356.728e6, 0.0025
    ),
}

#: $/m² of mirror, with field wiring (appendix C) and 10 % of contingency.
HELIOSTAT_COST = 254.21
#: Table 30. Table 32 leaves it out.
STAFF_COST = 6.49e6
#: Section 5.3. It gives no inflation, so 2.5 % is assumed.
FINANCING = Financing(
    years=30,
    equity_return=0.12,
    debt_fraction=0.37,
    debt_rate=0.06,
    debt_term=12,
    tax_rate=0.053 + 0.35 * (1 - 0.053),
    tax_credit=0.30,
    depreciation=MACRS_5,
    insurance=0.005,
    inflation=0.025,
)

# Table 29: engineering, construction management and start-up; and shares of the overnight cost.
_SERVICES, _CONTRACTOR_FEE = 93.533e6, 0.05
_OWNER_SHARE = 0.05 + 0.02 + 0.025 + 0.01 + 0.015  # development, its fees, administration, mobilisation, contingency
_NOT_PLANT = 0.006 + 0.025 + 0.015 + 0.005 + 0.01375  # spares, working capital, the lender's two fees, debt reserve
_RECEIVER_CONTINGENCY = 1.12  # table 29 over appendix C
_VERTICAL_SHARE = 0.19  # of the salt plant's pipes and pumps, with lagging and tracing (appendix C); assumed for all


def receiver_cost(diameter: Expr, height: Expr, complexity: Expr) -> Expr:
    """One receiver, before contingency (section 5.1.1)."""
    extra = (complexity - REFERENCES["salt"].complexity) * math.pi * diameter * height
    return 4.135e6 + 47.409e6 * (diameter / 20) * (height / 25) ** 0.6 + extra


def tower_cost(sizes: Sizes) -> Expr:
    """One tower with its foundation, before contingency: appendix C's, scaled by appendix A's law."""

    def law(of: Sizes) -> Expr:
        return 1.078e6 + 31.863 * (of.tower_height - (of.receiver_diameter + of.receiver_height) / 2) ** 2.392

    return 22.018e6 * law(sizes) / law(REFERENCES["salt"].sizes)


def system_costs(design: str, *, heliostat_cost: Expr = HELIOSTAT_COST, **sizes: Expr) -> dict[str, Expr]:
    """The direct cost of each of table 29's systems. `sizes` are those of `Sizes` that differ from the report's."""
    if design not in REFERENCES:
        raise unknown_name("design", design, REFERENCES)
    reference = REFERENCES[design]
    then = reference.sizes
    for name in sizes:
        if name not in vars(then):
            raise unknown_name("size", name, vars(then))
    now = replace(then, **sizes)

    def receivers_and_towers(of: Sizes) -> Expr:
        receiver = receiver_cost(of.receiver_diameter, of.receiver_height, reference.complexity)
        return TOWERS * _RECEIVER_CONTINGENCY * (receiver + tower_cost(of))

    # Pipes, pumps and exchangers. The power 0.7 is appendix A's for pumps, and is assumed for the rest.
    loops = scaled_cost(
        reference.receiver_system - receivers_and_towers(then), now.receiver_power / then.receiver_power
    )
    mirrors, rating = TOWERS * now.mirror_area, now.gross_power / then.gross_power
    return {
        "land": 31.564e6 * now.mirror_area / REFERENCES["salt"].sizes.mirror_area,
        "structures": 17.522e6 + 0.9524 * mirrors,  # the line through table 29's two salt plants
        "collectors": heliostat_cost * mirrors,
        "receivers": receivers_and_towers(now)
        + loops * (1 + _VERTICAL_SHARE * (now.tower_height / then.tower_height - 1)),
        # More storage is more of the same tanks or vessels.
        "storage": reference.storage * rating * now.storage_hours / then.storage_hours,
        "steam_generator": scaled_cost(reference.steam_generator, rating),
        "power_block": scaled_cost(reference.power_block, rating),
        "controls": 4.297e6,
    }


def plant_costs(
    design: str,
    annual_energy: Expr,
    *,
    financing: Financing = FINANCING,
    staff_cost: Expr = STAFF_COST,
    **sizes: Expr,
) -> dict[str, Expr]:
    """`capital_cost_usd`, `annual_cost_usd` and `lcoe_usd_kWh`, for a net `annual_energy` in kWh.

    Other keywords go to `system_costs`. Land, spares, working capital, the lender's fees and the debt reserve are taken
    to earn no tax credit and no depreciation; the financing's `eligible_share` applies to the rest.
    """
    systems = system_costs(design, **sizes)
    field = sum(systems.values())
    terms = {"services": _SERVICES, "contractor_fee": _CONTRACTOR_FEE}
    capital = project_cost(field, **terms, owner_share=_OWNER_SHARE + _NOT_PLANT, construction_interest=0.07)
    overnight = project_cost(field, **terms, owner_share=0, construction_interest=0)
    eligible = 1 - (systems["land"] + _NOT_PLANT * overnight) / capital
    upkeep = {"collectors": 0.005, "receivers": 0.02, "steam_generator": 0.015, "power_block": 0.02}  # table 31
    upkeep["storage"] = REFERENCES[design].storage_upkeep
    annual = operating_cost(systems, upkeep, fixed=1.115e6 + staff_cost)  # with contracts, water and sundries
    financing = replace(financing, eligible_share=eligible * financing.eligible_share)
    lcoe = required_price(capital, annual, annual_energy, financing)
    return {"capital_cost_usd": capital, "annual_cost_usd": annual, "lcoe_usd_kWh": lcoe}
