"""From the cost of a plant's systems to that of the project, and of running it (Abengoa 2010, sections 5.1-5.2)."""

from __future__ import annotations

from collections.abc import Mapping

from cspmodels.errors import unknown_name
from cspmodels.symbolic import Expr


def scaled_cost(cost: Expr, size_ratio: Expr, exponent: Expr = 0.7) -> Expr:
    """The cost of equipment that is `size_ratio` times as large as some that is known to cost `cost`."""
    return cost * size_ratio**exponent


def project_cost(
    field_cost: Expr, *, services: Expr, contractor_fee: Expr, owner_share: Expr, construction_interest: Expr
) -> Expr:
    """All that is spent until the plant runs.

    Args:
        field_cost: equipment, materials and labour, with their contingencies.
        services: engineering, construction management and start-up.
        contractor_fee: as a share of those two. The three make the overnight cost.
        owner_share: development, fees, spares, working capital and reserves, as a share of the overnight cost.
        construction_interest: as a share of all the rest.
    """
    return (field_cost + services) * (1 + contractor_fee) * (1 + owner_share) * (1 + construction_interest)


def operating_cost(systems: Mapping[str, Expr], upkeep: Mapping[str, Expr], *, fixed: Expr = 0.0) -> Expr:
    """A year's operation and maintenance: `fixed`, and the share of each system's cost that `upkeep` gives."""
    for name in upkeep:
        if name not in systems:
            raise unknown_name("system", name, systems)
    return fixed + sum(share * systems[name] for name, share in upkeep.items())
