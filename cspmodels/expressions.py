"""Operations on whole CasADi expression graphs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import casadi as ca
import numpy as np

from cspmodels.symbolic import Expr


def column(items: Iterable[Expr]) -> Expr:
    """Numbers, expressions or quantities as one dense SX column."""
    return ca.densify(ca.vertcat(ca.SX(0, 1), *(getattr(item, "_symbol", item) for item in items)))


def entries(vector: Expr) -> list[Expr]:
    """The scalars of an SX column."""
    return list(ca.vertsplit(vector)) if vector.numel() else []


def unroll(definitions: Mapping[Any, Expr]) -> Expr:
    """The definitions of variables, each of which may use those before it, as a column that uses none of them."""
    # ca.substitute_inplace does this, but crashes on an expression that calls a property table.
    done: dict[int, Expr] = {}
    for variable, definition in definitions.items():
        if used := [symbol for symbol in ca.symvar(definition) if symbol.element_hash() in done]:
            (definition,) = ca.substitute([definition], used, [done[symbol.element_hash()] for symbol in used])
        done[variable._symbol.element_hash()] = definition
    return column(done.values())


def cse(expression: Expr) -> Expr:
    """An SX, or a list of them, with equal subexpressions merged: use it in place of `ca.cse`.

    That serialises a property table at every call to it, which takes tens of milliseconds, and it can take one symbol
    for another of the same name.
    """
    if isinstance(expression, list):
        offsets = np.cumsum([0, *(part.numel() for part in expression)]).tolist()
        merged = ca.vertsplit(cse(ca.veccat(*expression)), offsets)
        return [ca.reshape(column, part.shape) for column, part in zip(merged, expression, strict=True)]
    symbols = ca.symvar(expression)
    program = ca.Function("program", [ca.vertcat(ca.SX(0, 1), *symbols)], [expression])
    if not program.find_functions(0) and len({symbol.name() for symbol in symbols}) == len(symbols):
        return ca.cse(expression)
    originals, result = program.instructions_sx(), ca.SX(expression.sparsity())
    # Replay the program, making each distinct operation once. `made` keeps every node alive, so ids identify them.
    made: dict[tuple, list[ca.SX]] = {}
    registers: dict[int, ca.SX] = {}
    for step in range(program.n_instructions()):
        op, sources = program.instruction_id(step), program.instruction_input(step)
        targets = program.instruction_output(step)
        if op == ca.OP_OUTPUT:
            result.nz[targets[1]] = registers[sources[0]]
            continue
        if op == ca.OP_INPUT:
            nodes = [symbols[sources[1]]]
        elif op == ca.OP_CONST:
            constant = program.instruction_constant(step)
            nodes = made.setdefault((op, constant), [ca.SX(constant)])
        else:
            operands = [registers[source] for source in sources]
            function = originals[step].which_function() if op == ca.OP_CALL else None
            key = (op, hash(function), *map(id, operands))
            if key not in made:
                made[key] = _apply(op, function, operands)
            nodes = made[key]
        registers.update(zip(targets, nodes, strict=True))
    return result


def _apply(op: int, function: ca.Function | None, operands: list[ca.SX]) -> list[ca.SX]:
    if function is not None:
        return ca.SX.call(function, operands)
    return [ca.SX.unary(op, *operands) if len(operands) == 1 else ca.SX.binary(op, *operands)]


def hoist(expressions: list[Expr], given: Expr) -> tuple[list[Expr], Expr, Expr]:
    """Expressions with new symbols for all their parts that depend on `given` alone; the symbols; and those parts."""
    rest, new, parts = ca.extract_parametric(expressions, given, {"extract_trivial": True})
    symbols, values = column(new), column(parts)
    # Where a part calls a property table, CasADi leaves it in terms of the other new symbols.
    while symbols.numel() and ca.depends_on(values, symbols):
        values = ca.substitute(values, symbols, values)
    return list(rest), symbols, values
