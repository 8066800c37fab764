"""One named equation, and whether it can be solved for a variable by rearranging it."""

from __future__ import annotations

import casadi as ca

from cspmodels.core.node import Node
from cspmodels.core.variables import Variable
from cspmodels.symbolic import Expr


class Equation:
    """left = right, with its owner and name for messages."""

    def __init__(self, owner: Node, name: str, left: Expr, right: Expr, residual: Expr = None) -> None:
        self.owner, self.name, self.left, self.right = owner, name, left, right
        self.residual = left - right if residual is None else residual
        #: The variables in it, once the model has merged those that are equal.
        self.variables: list[Variable] = []

    @property
    def label(self) -> str:
        return f"{self.owner.path} ({self.name})" if self.owner.path else self.name

    def stands_alone(self, variable: Variable) -> bool:
        """Whether the variable is all of one side."""
        key = variable._symbol.element_hash()
        return key in (self.left.element_hash(), self.right.element_hash())

    def solved_for(self, variable: Variable, *, any_slope: bool = False) -> Expr | None:
        """The variable as an expression of the others, if the equation is linear in it with a slope that is a number.

        Any other slope might pass through zero; `any_slope` accepts that.
        """
        symbol = variable._symbol
        for side, other in ((self.left, self.right), (self.right, self.left)):
            if side.element_hash() == symbol.element_hash() and not ca.depends_on(other, symbol):
                return other
        slope = ca.jacobian(self.residual, symbol)
        usable = slope.is_constant() or (any_slope and not ca.depends_on(slope, symbol))
        if not usable or slope.is_zero():
            return None
        rest = ca.substitute(self.residual, symbol, ca.SX(0))
        # A step such as floor(x) has no slope, so the slope alone does not show that the equation is linear.
        return -rest / slope if any_slope or not _has_steps(self.residual) else None


def _has_steps(expression: Expr) -> bool:
    function = ca.Function("probe", ca.symvar(expression), [expression])
    steps = {ca.OP_FLOOR, ca.OP_CEIL, ca.OP_SIGN, ca.OP_LT, ca.OP_LE, ca.OP_EQ, ca.OP_NE}
    return any(function.instruction_id(k) in steps for k in range(function.n_instructions()))
