"""Elimination of the unknowns that an equation gives outright, so that Newton's method iterates on few."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass, field

from cspmodels.core.equation import Equation
from cspmodels.core.model import Model
from cspmodels.core.ports import FluidPort
from cspmodels.core.variables import Variable
from cspmodels.symbolic import Expr

#: An unknown that would depend on more iterated unknowns than this is iterated on itself, which keeps a large
#: network's Jacobian sparse.
MOST_DEPENDENCIES = 12


@dataclass
class Block:
    """Equations that are solved together: Newton's method finds `iterated` from `residuals`, and the rest follow."""

    iterated: list[Variable] = field(default_factory=list)
    residuals: list[Equation] = field(default_factory=list)
    #: The eliminated unknowns, each in terms of those before it.
    explicit: dict[Variable, Expr] = field(default_factory=dict)


def tear(
    model: Model,
    equations: list[Equation],
    unknowns: list[Variable],
    keep: Collection[Variable],
    rates: Collection[Variable],
) -> Block:
    """Split one block's unknowns into iterated and explicit ones (Cellier's greedy method).

    `keep` are never eliminated. `rates` are eliminated wherever an equation is linear in them.
    """
    block = Block()
    waiting = dict.fromkeys(unknowns)
    left = {equation: {v for v in equation.variables if v in waiting} for equation in equations}
    uses = defaultdict(list)
    for equation in equations:
        for variable in left[equation]:
            uses[variable].append(equation)
    ready = deque(equation for equation in equations if len(left[equation]) == 1)
    depends: dict[Variable, frozenset[Variable]] = {}

    def may_give(equation: Equation, variable: Variable) -> bool:
        # Against its author's direction, a chain of equations can amplify errors, as a shooting method does. Sums of
        # flows and of pressure drops cannot.
        additive = any(isinstance(v._parent, FluidPort) and v.name != "h" for v in model.members[variable])
        natural = equation.stands_alone(variable) or additive or len(equations) == 1 or variable in rates
        return natural and variable not in keep

    def settle(variable: Variable, sources: frozenset[Variable]) -> None:
        del waiting[variable]
        depends[variable] = sources
        for equation in uses[variable]:
            if equation in left:
                left[equation].remove(variable)
                if len(left[equation]) == 1:
                    ready.append(equation)

    def iterate_on(variable: Variable) -> None:
        block.iterated.append(variable)
        settle(variable, frozenset([variable]))

    for variable in [v for v in unknowns if not any(may_give(equation, v) for equation in uses[v])]:
        iterate_on(variable)
    busiest = iter(sorted(waiting, key=lambda variable: -len(uses[variable])))
    while waiting:
        if not ready:
            iterate_on(next(variable for variable in busiest if variable in waiting))
            continue
        equation = ready.popleft()
        if not left[equation] or not may_give(equation, variable := next(iter(left[equation]))):
            continue
        sources = frozenset().union(*(depends.get(other, ()) for other in equation.variables))
        if len(sources) > MOST_DEPENDENCIES and variable not in rates:
            iterate_on(variable)
        elif (expression := equation.solved_for(variable, any_slope=variable in rates)) is not None:
            block.explicit[variable] = expression
            del left[equation]
            settle(variable, sources)
    block.residuals = list(left)
    return block
