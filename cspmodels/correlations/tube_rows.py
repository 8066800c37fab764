"""Rows of long, upright tubes before a wall: what they see, and what the air takes from them."""

from __future__ import annotations

import math

import casadi as ca

from cspmodels.correlations.convection import nusselt_cylinder_forced
from cspmodels.errors import CspError
from cspmodels.media.gases import Air
from cspmodels.symbolic import GRAVITY, Expr, numbers_too

#: The largest pitch over diameter for which `two_row_transmittance` counts every line of sight.
WIDEST_PITCH = 6


@numbers_too
def plane_to_row(ratio: Expr) -> Expr:
    """The view factor from a plane to a row of tubes, whose pitch over diameter is `ratio` (Hottel 1931)."""
    root = ca.sqrt(ratio**2 - 1)
    return 1 + (ca.atan(root) - root) / ratio


@numbers_too
def two_row_transmittance(ratio: Expr) -> Expr:
    """The view factor between the planes on the two sides of two rows, whose tubes stand in equilateral triangles.

    It gives Hottel's (1931) chart exactly, where UC3M's eq. 4.80 is a fit to it. The gaps of the two rows line up at
    the angles atan((2k + 1)/√3), and the opening narrows as a sine on either side of each.
    """
    angle = [math.atan((2 * k + 1) / math.sqrt(3)) for k in range(-1, WIDEST_PITCH + 1)]
    total = 0.0
    for k in range(1, len(angle) - 1):
        for neighbour in (angle[k - 1], angle[k + 1]):
            reach, end = math.sqrt(3) / 2 / math.cos(neighbour), abs(angle[k] - neighbour)
            start = ca.fmin(ca.asin(1 / (ratio * reach)), end)
            total += reach * (ca.cos(start) - math.cos(end)) - (end - start) / ratio
    return total


def tube_row_view_factors(ratio: Expr, rows: int) -> list[list[Expr]]:
    """F[i][j] among the sky, each of one or two rows from the outermost, and the wall (UC3M 2013, section 4.3.2).

    A row has π/ratio times the area of a plane. Two rows stand in equilateral triangles. Neighbours in a row see each
    other as crossed strings give it, which the other row does not hinder from a `ratio` of 1.155 up; below that, the
    error is under 0.005.
    """
    near, to_plane = plane_to_row(ratio), ratio / math.pi
    own = 1 - 2 * near * to_plane
    if rows == 1:
        return [[0, near, 1 - near], [near * to_plane, own, near * to_plane], [1 - near, near, 0]]
    if rows != 2:
        raise CspError(f"The view factors are for one row of tubes or two, not {rows!r}.")
    through = two_row_transmittance(ratio)
    far = 1 - near - through
    across = (near - far) * to_plane
    return [
        [0, near, far, through],
        [near * to_plane, own, across, far * to_plane],
        [far * to_plane, across, own, near * to_plane],
        [through, far, near, 0],
    ]


def upright_tube_convection(T: Expr, T_air: Expr, p: Expr, wind_speed: Expr, diameter: Expr, height: Expr) -> Expr:
    """From a lone tube to the open air, W/(m² K) (UC3M 2013, eqs. 4.46-4.55).

    It is Churchill and Bernstein's cross flow and Churchill and Chu's upright plate, mixed in the fourth power.
    """
    air, film = Air(), (T + T_air) / 2
    nu, k = air.viscosity(T_air) / air.density(p, T_air), air.conductivity(T_air)
    Pr = 0.71
    # The traces keep the fractional powers' slopes finite in still air, and with no difference in temperature.
    forced = nusselt_cylinder_forced(wind_speed * diameter / nu + 1, Pr) * k / diameter
    Ra = GRAVITY * ca.sqrt((T - T_air) ** 2 + 1e-2) / ca.fmax(film, 1) * height**3 / nu**2 * Pr
    natural = (0.825 + 0.387 * Ra ** (1 / 6) / (1 + (0.492 / Pr) ** (9 / 16)) ** (8 / 27)) ** 2 * k / height
    return (forced**4 + natural**4) ** 0.25
