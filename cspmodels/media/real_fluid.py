"""Water, carbon dioxide and CoolProp's other pure fluids, as spline tables with exact derivatives."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence

import casadi as ca

from cspmodels.media.base import TwoPhaseMedium
from cspmodels.media.fluid_tables import REACH, Coverage, thermodynamic_tables, transport_table
from cspmodels.media.splines import lookup
from cspmodels.symbolic import ZERO_CELSIUS, Expr, Limit, Limits, clip, numbers_too

BAR = 1e5  # Pa


class RealFluid(TwoPhaseMedium):
    """A pure fluid of CoolProp's: liquid, two-phase, vapour and supercritical."""

    def __init__(
        self,
        fluid: str,
        p_range: tuple[float, float] | None = None,
        T_range: tuple[float, float] | None = None,
    ) -> None:
        self.name = fluid
        self._coverage = Coverage(fluid, p_range, T_range)
        formulas = _formulas(self._coverage)
        self.p_range, self.T_range, self.p_critical = formulas.p_range, formulas.T_range, formulas.p_critical
        self.nominal = (self.p_critical / 2, self.h_bubble(self.p_critical / 2))

    def T(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.T, p, h)

    def rho(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.rho, p, h)

    def s(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.s, p, h)

    def cp(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.cp, p, h)

    def mu(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.mu, p, h)

    def k(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.k, p, h)

    def h_pT(self, p: Expr, T: Expr) -> Expr:
        return self._call(_Formulas.h_pT, p, T)

    def h_ps(self, p: Expr, s: Expr) -> Expr:
        return self._call(_Formulas.h_ps, p, s)

    def T_sat(self, p: Expr) -> Expr:
        return self._call(_Formulas.T_sat, p)

    def p_sat(self, T: Expr) -> Expr:
        return self._call(_Formulas.p_sat, T)

    def h_bubble(self, p: Expr) -> Expr:
        return self._call(_Formulas.h_bubble, p)

    def h_dew(self, p: Expr) -> Expr:
        return self._call(_Formulas.h_dew, p)

    def x(self, p: Expr, h: Expr) -> Expr:
        return self._call(_Formulas.x, p, h)

    def temperature_equation(self, p: Expr, h: Expr, T: Expr) -> tuple[Expr, Expr]:
        return self._call(_Formulas.sloping_T, p, h, T), T

    def limits(self, p: Expr, h: Expr) -> Limits:
        bar = p / BAR
        low, high = (limit / BAR for limit in self.p_range)
        yield Limit(bar - low, f"{self.name} at {{:.4g}} bar is below its lower limit of {low:.4g} bar", bar)
        yield Limit(high - bar, f"{self.name} at {{:.4g}} bar is above its upper limit of {high:.4g} bar", bar)
        yield from super().limits(p, h)

    @numbers_too
    def _call(self, formula: Callable[..., Expr], *arguments: Expr) -> Expr:
        return _function(self._coverage, formula, len(arguments))(*arguments)


class Water(RealFluid):
    """Water and steam (IAPWS-95), from the triple point to 500 bar and 800 °C."""

    def __init__(self) -> None:
        super().__init__("Water", (611.0, 500 * BAR), (273.16, ZERO_CELSIUS + 800))
        self.name = "water"
        self.nominal = (10 * BAR, 5e5)


class CO2(RealFluid):
    """Carbon dioxide (Span and Wagner 1996), from the triple temperature and 0.8 bar to 500 bar and 800 °C."""

    def __init__(self) -> None:
        super().__init__("CO2", (0.8 * BAR, 500 * BAR), (216.592, ZERO_CELSIUS + 800))
        self.nominal = (100 * BAR, 6e5)


class _Formulas:
    """Each property as an expression in table lookups."""

    def __init__(self, coverage: Coverage) -> None:
        self.coverage = coverage
        self.tables = tables = thermodynamic_tables(coverage)
        self.p_range = tuple(tables["p_range"].tolist())
        self.T_range = tuple(tables["T_range"].tolist())
        self.p_critical = float(tables["p_critical"])
        p_knots = tables["p_knots"]
        self._edges = lookup("edges", [p_knots], tables["edges"])
        self._state = lookup("state", [p_knots, tables["state_knots"]], tables["state"])
        self._from_T = lookup("from_T", [p_knots, tables["inverse_knots"]], tables["from_T"])
        self._from_s = lookup("from_s", [p_knots, tables["inverse_knots"]], tables["from_s"])
        self._boiling = lookup("boiling", [tables["boiling_knots"]], tables["boiling"])

    @functools.cached_property
    def _transport(self) -> ca.Function:
        table = transport_table(self.coverage)
        return lookup("transport", [self.tables["p_knots"], table["knots"]], table["transport"])

    def ln_p(self, p: Expr) -> Expr:
        knots = self.tables["p_knots"]
        return clip(ca.log(ca.fmax(p, 1e-30)), knots[0], knots[-1])

    def edges(self, p: Expr) -> Expr:
        return ca.vertsplit(self._edges(self.ln_p(p)))

    def point(self, p: Expr, z: Expr, edges: Expr) -> Expr:
        return ca.vertcat(self.ln_p(p), _position(z, edges))

    def T(self, p: Expr, h: Expr) -> Expr:
        return self._state(self.point(p, h, self.edges(p)[:4]))[0]

    def s(self, p: Expr, h: Expr) -> Expr:
        return self._state(self.point(p, h, self.edges(p)[:4]))[1]

    def rho(self, p: Expr, h: Expr) -> Expr:
        e = self.edges(p)
        point = self.point(p, h, e[:4])
        x = clip(point[1] - 1, -1, 2)
        wet = ca.logic_and(x > 0, x < 1)
        return 1 / ca.if_else(wet, (1 - x) * ca.exp(-e[12]) + x * ca.exp(-e[13]), ca.exp(-self._state(point)[2]))

    def cp(self, p: Expr, h: Expr) -> Expr:
        return ca.exp(self._transport(self.point(p, h, self.edges(p)[:4]))[0])

    def mu(self, p: Expr, h: Expr) -> Expr:
        return ca.exp(self._transport(self.point(p, h, self.edges(p)[:4]))[1])

    def k(self, p: Expr, h: Expr) -> Expr:
        return ca.exp(self._transport(self.point(p, h, self.edges(p)[:4]))[2])

    def h_ps(self, p: Expr, s: Expr) -> Expr:
        h, slope = ca.vertsplit(self._from_s(self.point(p, s, self.edges(p)[4:8])))
        return h + ca.exp(slope) * (s - self.s(p, h))

    def h_pT(self, p: Expr, T: Expr) -> Expr:
        e = self.edges(p)
        h, slope = ca.vertsplit(self._from_T(self.point(p, T, [e[8], e[9], e[9], e[11]])))
        return h + ca.exp(slope) * (T - self.T(p, h))

    def T_sat(self, p: Expr) -> Expr:
        return self.edges(p)[9]

    def p_sat(self, T: Expr) -> Expr:
        knots = self.tables["boiling_knots"]
        T = clip(T, knots[0], knots[-1])
        ln_p, slope = ca.vertsplit(self._boiling(T))
        return ca.exp(ln_p + slope * (T - self.T_sat(ca.exp(ln_p))))

    def h_bubble(self, p: Expr) -> Expr:
        return self.edges(p)[1]

    def h_dew(self, p: Expr) -> Expr:
        return self.edges(p)[2]

    def x(self, p: Expr, h: Expr) -> Expr:
        e = self.edges(p)
        return (h - e[1]) / ca.fmax(e[2] - e[1], 1e3)

    def sloping_T(self, p: Expr, h: Expr, T: Expr) -> Expr:
        e = self.edges(p)
        h_sat = ca.if_else(T < e[9], e[1], e[2])
        return self.T(p, h) + ca.fmin(ca.fabs(T - e[9]), 1) * (clip(h, e[1], e[2]) - h_sat) / 4e3


def _position(z: ca.SX, edges: Sequence[ca.SX]) -> ca.SX:
    cold, bubble, dew, hot = edges
    liquid, vapour = (z - cold) / (bubble - cold), 2 + (z - dew) / (hot - dew)
    wet = 1 + (z - bubble) / ca.fmax(dew - bubble, 1e-6)
    return clip(ca.if_else(z <= bubble, liquid, ca.if_else(z < dew, wet, vapour)), -REACH, REACH)


_formulas = functools.cache(_Formulas)


@functools.cache
def _function(coverage: Coverage, formula: Callable[..., Expr], arity: int) -> ca.Function:
    arguments = [ca.SX.sym(f"a{i}") for i in range(arity)]
    return ca.Function(formula.__name__, arguments, [ca.cse(formula(_formulas(coverage), *arguments))])
