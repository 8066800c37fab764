from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import casadi as ca

from cspmodels import NOT_NEGATIVE, POSITIVE, Component, Equations, Expr, Limits, Variable
from cspmodels.correlations import nusselt_cylinder_forced, smooth_abs
from cspmodels.correlations.insulation import INSULATIONS, insulation_conductivity, shell_conductance
from cspmodels.correlations.pipes import STEEL_DENSITY, steel_mass
from cspmodels.correlations.plates import nusselt_plate_stable, nusselt_plate_unstable, nusselt_wall
from cspmodels.errors import unknown_name
from cspmodels.media import Air, Medium
from cspmodels.symbolic import ATMOSPHERE, GRAVITY

Film = Callable[[Callable[[Expr, Expr], Expr], Expr, Expr], Expr]


class _Surface(Component):
    heat_loss = Variable("W", nominal=1e4)
    inner_film = Variable("delta_K", nominal=5.0)  # the temperature difference across it
    outer_film = Variable("delta_K", nominal=10.0)


class ExpansionTank(Component):
    """An upright, insulated tank under nitrogen, and its loss through `dry_wall`, `wet_wall`, `roof` and `floor`.

    After Padilla 2011, eqs. 5.25-5.56: gas and liquid are at one temperature, and nothing radiates. Air's properties
    stand for nitrogen's. Wind adds to natural convection by a sum of cubes, so that it can fall to nothing.
    """

    volume = Variable("m^3", default=283.0, bounds=POSITIVE)
    slenderness = Variable(default=10 / 6, bounds=POSITIVE)  # height over diameter
    level = Variable(default=0.75, bounds=(0.01, 0.99))  # of its height
    wall = Variable("m", default=0.04, bounds=POSITIVE)
    insulation = Variable("m", default=0.3, bounds=POSITIVE)  # assumed
    temperature = Variable("K", default=561.15, bounds=POSITIVE)
    pressure = Variable("Pa", default=15e5, bounds=POSITIVE)
    ambient_temperature = Variable("K", default=298.15, bounds=POSITIVE)
    wind_speed = Variable("m/s", default=3.0, bounds=NOT_NEGATIVE)  # assumed

    diameter = Variable("m", nominal=6.0)
    steel_mass = Variable("kg", nominal=8e4)
    UA = Variable("W/K", nominal=60.0)
    heat_loss = Variable("W", nominal=2e4)

    STEEL_CONDUCTIVITY = 45.0  # W/(m K); assumed

    def __init__(
        self, name: str, fluid: Medium, *, insulation_material: str = "calcium-silicate", **fixed: Any
    ) -> None:
        super().__init__(name, **fixed)
        if insulation_material not in INSULATIONS:
            raise unknown_name("insulation", insulation_material, INSULATIONS)
        self._fluid, self._material = fluid, insulation_material
        self._surfaces = [self.declare(name, _Surface(name)) for name in ("dry_wall", "wet_wall", "roof", "floor")]

    def equations(self) -> Equations:
        D, T, outside, atmosphere = self.diameter, self.temperature, self.ambient_temperature, Air()
        height, end, jacket = self.slenderness * D, math.pi / 4 * D**2, D + 2 * (self.wall + self.insulation)
        liquid, gas = (_film(medium, self.pressure, T) for medium in (self._fluid, atmosphere))
        air, k = _film(atmosphere, ATMOSPHERE, outside), insulation_conductivity(self._material, T, outside)
        state = ATMOSPHERE, atmosphere.h_pT(ATMOSPHERE, outside)
        mu, k_air = atmosphere.mu(*state), atmosphere.k(*state)
        Re = atmosphere.rho(*state) * smooth_abs(self.wind_speed, 1e-6) * jacket / mu
        forced = nusselt_cylinder_forced(Re, mu * atmosphere.cp(*state) / k_air) * k_air / jacket

        def windy(surface: _Surface, length: Expr) -> Expr:
            """The factor by which wind raises an upright wall's coefficient, which roof and floor share."""
            return (1 + (forced / air(nusselt_wall, length, surface.outer_film)) ** 3) ** (1 / 3)

        # Resistances: of a metre of wall, and of a whole end.
        side = 1 / shell_conductance(self.STEEL_CONDUCTIVITY, D, self.wall)
        side += 1 / shell_conductance(k, D + 2 * self.wall, self.insulation)
        flat = (self.wall / self.STEEL_CONDUCTIVITY + self.insulation / k) / end
        dry, wet = (1 - self.level) * height, self.level * height
        described = [
            (gas, nusselt_wall, dry, dry, math.pi * D * dry, math.pi * jacket * dry, side / dry),
            (liquid, nusselt_wall, wet, wet, math.pi * D * wet, math.pi * jacket * wet, side / wet),
            (gas, nusselt_plate_unstable, D / 4, wet, end, end, flat),
            (liquid, nusselt_plate_stable, D / 4, wet, end, end, flat),
        ]
        conductances = []
        for surface, (within, nusselt, length, upright, area, outer_area, solid) in zip(
            self._surfaces, described, strict=True
        ):
            inner = 1 / (area * within(nusselt, length, surface.inner_film))
            outer = 1 / (outer_area * air(nusselt, length, surface.outer_film) * windy(surface, upright))
            conductances.append(1 / (inner + solid + outer))
            yield f"{surface.name}'s loss", surface.heat_loss, conductances[-1] * (T - outside)
            yield f"{surface.name}'s inner film", surface.inner_film, surface.heat_loss * inner
            yield f"{surface.name}'s outer film", surface.outer_film, surface.heat_loss * outer
        yield "diameter", D, (4 / math.pi * self.volume / self.slenderness) ** (1 / 3)
        yield "steel", self.steel_mass, steel_mass(D, self.wall) * height + 2 * STEEL_DENSITY * end * self.wall
        yield "conductance", self.UA, sum(conductances)
        yield "heat loss", self.heat_loss, sum(surface.heat_loss for surface in self._surfaces)

    def limits(self) -> Limits:
        return self._fluid.limits(self.pressure, self._fluid.h_pT(self.pressure, self.temperature))


def _film(medium: Medium, p: Expr, T: Expr) -> Film:
    """The coefficient of natural convection in a medium, from a Nusselt number, a length and a difference."""
    state, cooler = (p, medium.h_pT(p, T)), (p, medium.h_pT(p, T - 1))
    rho, mu, k = medium.rho(*state), medium.mu(*state), medium.k(*state)
    Pr = mu * medium.cp(*state) / k
    buoyancy = GRAVITY * (medium.rho(*cooler) - rho) * rho / mu**2 * Pr

    def coefficient(nusselt: Callable[[Expr, Expr], Expr], length: Expr, difference: Expr) -> Expr:
        # The floor is where the plates' correlations end. It keeps the coefficient above zero with nothing to drive it.
        return nusselt(smooth_abs(buoyancy * difference * ca.fabs(length) ** 3, 1e4), Pr) * k / length

    return coefficient
