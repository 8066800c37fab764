"""The spline tables of a real fluid, fitted to CoolProp.

Every table has ln p as its first axis. Four edges cut each isobar: the coldest state, the saturated liquid, the
saturated vapour and the hottest state. The second axis is a position that is 0, 1, 2 and 3 on these edges, and linear
between them in enthalpy (or, in the inverse tables, in entropy or temperature). The dome thus lies on grid lines, where
the splines may have a kink. Above the critical pressure, both saturation edges are the critical enthalpy.
"""

from __future__ import annotations

import functools
import importlib.metadata
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cspmodels import cache
from cspmodels.errors import CspError
from cspmodels.media.splines import DEGREE, fit, graded

if TYPE_CHECKING:
    from cspmodels.media.equation_of_state import EquationOfState, State

Arrays = dict[str, np.ndarray]

#: Part of the cache key: raise it with any change to what the tables hold.
LAYOUT_VERSION = 1

#: Node spacings (first, growth, widest), starting from the critical pressure or from the dome.
GRID = {
    "subcritical": (2e-6, 1.3, 0.2),
    "supercritical": (1e-4, 1.3, 0.08),
    "liquid": (1e-3, 1.25, 0.035),
    "vapour": (5e-4, 1.2, 0.05),
    "inverse": (1e-5, 1.4, 0.06),
}

#: The tables go on in straight lines to this distance beyond the positions 0 and 3.
REACH = 1e9
#: How far the tables exceed the stated range, as a fraction of pressure and of absolute temperature.
MARGIN = 0.01
#: Stands in for the specific heat where it diverges, at the critical point; J/(kg K).
LARGEST_CP = 1e7


@dataclass(frozen=True)
class Coverage:
    """A fluid and the range to tabulate; None asks for the default."""

    fluid: str
    p_range: tuple[float, float] | None
    T_range: tuple[float, float] | None

    @property
    def key(self) -> str:
        return cache.digest(repr((self, GRID, REACH, MARGIN, LARGEST_CP, LAYOUT_VERSION)), _coolprop_version())


def thermodynamic_tables(coverage: Coverage) -> Arrays:
    return cache.arrays("fluid", coverage.key, lambda: _fit_thermodynamics(coverage))


def transport_table(coverage: Coverage) -> Arrays:
    return cache.arrays("transport", coverage.key, lambda: _fit_transport(coverage))


@functools.cache
def _coolprop_version() -> str:
    return importlib.metadata.version("CoolProp")


def _fit_thermodynamics(coverage: Coverage) -> Arrays:
    from cspmodels.media.equation_of_state import EquationOfState

    eos = EquationOfState(coverage.fluid)
    p_range, T_range = _ranges(eos, coverage)
    isobars = _pressure_nodes(p_range, eos.p_critical)
    ln_p = _joined(isobars)
    edges = _edges(eos, ln_p, T_range)
    positions = _positions(GRID["liquid"], GRID["vapour"])
    states = np.array([_isobar(eos, p, row, positions) for p, row in zip(np.exp(ln_p), edges, strict=True)])
    T, rho, h, s = np.moveaxis(states, -1, 0)
    edge_T, edge_rho, edge_h, edge_s = np.moveaxis(np.array(edges), -1, 0)

    p_knots, edge_table = fit(isobars, np.hstack([edge_h, edge_s, edge_T, np.log(edge_rho[:, 1:3])]))
    state_knots, state = _surface(isobars, positions, rising=[T, s], level=[np.log(rho)])
    inverse_knots, from_T = _inverse(isobars, positions, h, T)
    _, from_s = _inverse(isobars, positions, h, s)
    boiling_knots, boiling = _boiling_curve(isobars, edge_T[:, 1])
    return {
        "p_range": np.array(p_range),
        "T_range": np.array(T_range),
        "p_critical": np.array(eos.p_critical),
        "p_knots": p_knots,
        "edges": edge_table,
        "state_knots": state_knots,
        "state": state,
        "inverse_knots": inverse_knots,
        "from_T": from_T,
        "from_s": from_s,
        "boiling_knots": boiling_knots,
        "boiling": boiling,
        "nodes": states[..., :2],
    }


def _fit_transport(coverage: Coverage) -> Arrays:
    from cspmodels.media.equation_of_state import EquationOfState

    eos, tables = EquationOfState(coverage.fluid), thermodynamic_tables(coverage)
    values = np.array([[eos.transport(T, rho) for T, rho in isobar] for isobar in tables["nodes"]])
    isobars = _pressure_nodes(tuple(tables["p_range"]), eos.p_critical)
    logarithms = list(np.moveaxis(np.log(np.abs(values)), -1, 0))
    knots, table = _surface(isobars, _positions(GRID["liquid"], GRID["vapour"]), rising=[], level=logarithms)
    return {"knots": knots, "transport": table}


def _ranges(eos: EquationOfState, coverage: Coverage) -> tuple[tuple[float, float], tuple[float, float]]:
    p_range = coverage.p_range or (max(eos.p_triple, 100.0), min(eos.p_max, 3 * eos.p_critical))
    T_range = coverage.T_range or (eos.T_triple, min(eos.T_max, 3 * eos.critical.T))
    if not (0 < p_range[0] < eos.p_critical < p_range[1] and 0 < T_range[0] < eos.critical.T < T_range[1]):
        raise CspError("The range must include the critical point.")
    return p_range, T_range


def _pressure_nodes(p_range: tuple[float, ...], p_critical: float) -> list[np.ndarray]:
    """ln p, in one piece on each side of the critical pressure."""
    low, critical, high = np.log([p_range[0] * (1 - MARGIN), p_critical, p_range[1] * (1 + MARGIN)])
    return [
        critical - graded(*GRID["subcritical"], length=critical - low)[::-1],
        critical + graded(*GRID["supercritical"], length=high - critical),
    ]


def _positions(liquid: tuple[float, float, float], vapour: tuple[float, float, float]) -> list[np.ndarray]:
    return [1 - graded(*liquid)[::-1], np.array([1.0, 2.0]), 2 + graded(*vapour)]


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    return np.unique(np.concatenate(pieces))


def _edges(eos: EquationOfState, ln_p: np.ndarray, T_range: tuple[float, float]) -> list[list[State]]:
    """The four edge states of each isobar."""
    cold, hot = eos.saturated(np.exp(ln_p[0]))
    T_cold, T_hot = min(T_range[0], cold.T) * (1 - MARGIN), T_range[1] * (1 + MARGIN)
    middle, edges = eos.critical, []
    for p, above in zip(np.exp(ln_p), ln_p - np.log(eos.p_critical), strict=True):
        cold, hot = eos.at_pT(p, T_cold, cold), eos.at_pT(p, T_hot, hot)
        if above > 0:
            middle = eos.at_ph(p, eos.critical.h, middle)
        edges.append([cold, *(eos.saturated(p) if above < 0 else (middle, middle)), hot])
    return edges


def _isobar(eos: EquationOfState, p: float, edges: list[State], positions: list[np.ndarray]) -> list[State]:
    """The states at each position, each found from its neighbour on the way out from the dome."""
    enthalpies = [edge.h for edge in edges]
    liquid, vapour = [edges[1]], [edges[2]]
    for states, nodes in (liquid, positions[0][-2::-1]), (vapour, positions[2][1:]):
        for h in np.interp(nodes, range(4), enthalpies).tolist():
            states.append(eos.at_ph(float(p), h, states[-1]))
    return liquid[::-1] + vapour


def _surface(
    isobars: list[np.ndarray], positions: list[np.ndarray], rising: list[np.ndarray], level: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Knots of position, and coefficients. Out of range, `rising` values keep their slope and `level` ones stay."""
    knots, table = fit(positions, np.stack(rising + level, axis=-1), axis=1)
    keeps_slope = np.arange(table.shape[-1]) < len(rising)
    first = keeps_slope * (table[:, 1] - table[:, 0]) / (knots[DEGREE + 1] - knots[0])
    last = keeps_slope * (table[:, -1] - table[:, -2]) / (knots[-1] - knots[-DEGREE - 2])
    steps = REACH / DEGREE * np.arange(1, DEGREE + 1)[:, None]
    below, above = table[:, :1] - steps[::-1] * first[:, None], table[:, -1:] + steps * last[:, None]
    knots = np.concatenate([[-REACH] * (DEGREE + 1), knots[1:-1], [3 + REACH] * (DEGREE + 1)])
    return knots, fit(isobars, np.hstack([below, table, above]))[1]


def _inverse(
    isobars: list[np.ndarray], positions: list[np.ndarray], h: np.ndarray, z: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The table of h and ln(∂h/∂z) by position in z, which is temperature or entropy."""
    from scipy.interpolate import CubicSpline

    inverse = _positions(GRID["inverse"], GRID["inverse"])
    split = len(positions[0])
    values, slopes = [], []
    for phase, fractions in (np.s_[:, :split], inverse[0]), (np.s_[:, split:], inverse[2] - 2):
        phase_values, phase_slopes = [], []
        for h_nodes, z_nodes in zip(h[phase], z[phase], strict=True):
            curve = CubicSpline(h_nodes, z_nodes)
            fine = np.interp(np.arange(0, len(h_nodes) - 0.99, 1 / 64), np.arange(len(h_nodes)), h_nodes)
            targets = z_nodes[0] + fractions * (z_nodes[-1] - z_nodes[0])
            found = np.interp(targets, np.maximum.accumulate(curve(fine)), fine)
            found[[0, -1]] = h_nodes[[0, -1]]
            phase_values.append(found)
            phase_slopes.append(-np.log(np.maximum(curve(found, 1), 1 / LARGEST_CP)))
        values.append(phase_values)
        slopes.append(phase_slopes)
    return _surface(isobars, inverse, rising=[np.hstack(values)], level=[np.hstack(slopes)])


def _boiling_curve(isobars: list[np.ndarray], T_sat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ln p and its slope by saturation temperature, up to the critical point."""
    from scipy.interpolate import CubicSpline

    ln_p = isobars[0]
    T = T_sat[: len(ln_p)]
    return fit([T], np.column_stack([ln_p, 1 / CubicSpline(ln_p, T)(ln_p, 1)]))
