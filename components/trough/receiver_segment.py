from __future__ import annotations

import math
from typing import Any

import casadi as ca

from cspmodels import NOT_NEGATIVE, POSITIVE, Component, Equations, Expr, Inlet, Outlet, Signal, Variable, der
from cspmodels.components.plant.ambient import Ambient
from cspmodels.components.trough.receiver_tube import ReceiverTube
from cspmodels.correlations import (
    nusselt_cylinder_forced,
    nusselt_cylinder_natural,
    nusselt_tube,
    radiation,
    smooth_abs,
    tube_pressure_drop,
)
from cspmodels.correlations.friction import tube_reynolds
from cspmodels.media import Air
from cspmodels.symbolic import GRAVITY, ZERO_CELSIUS, polynomial


class ReceiverSegment(Component):
    """A length of trough receiver, with energy balances on its fluid, absorber and glass (Padilla 2011, section 3.2).

    Each has one temperature around and along the segment. The absorber loses heat by radiation and gas conduction to
    the glass, and through its brackets; the glass loses it to the air and the sky. The fluid's mass is fixed.
    """

    inlet = Inlet()
    outlet = Outlet()
    length = Variable("m", nominal=100.0, bounds=POSITIVE)
    fluid_mass = Variable("kg", nominal=300.0, bounds=POSITIVE)  # with the equivalent of any fittings' heat capacity
    fittings = Variable(nominal=10.0, default=0.0, bounds=NOT_NEGATIVE)  # the sum of their loss coefficients K
    sunlight = Signal("W/m", nominal=4e3)  # that reaches the glass

    absorber_temperature = Variable("K", nominal=600.0, bounds=POSITIVE)
    glass_temperature = Variable("K", nominal=330.0, bounds=POSITIVE)
    absorbed = Variable("W", nominal=4e5)  # by absorber and glass
    heat_loss = Variable("W", nominal=2e4)  # to the surroundings
    stored_energy = Variable("J", nominal=3e8)

    def __init__(self, name: str, tube: ReceiverTube, ambient: Ambient, **fixed: Any) -> None:
        super().__init__(name, **fixed)
        self._tube, self._ambient = tube, ambient

    def equations(self) -> Equations:
        inlet, outlet, tube, ambient, L = self.inlet, self.outlet, self._tube, self._ambient, self.length
        D1, D2 = tube.absorber_inner_diameter, tube.absorber_outer_diameter
        D3, D4 = tube.glass_inner_diameter, tube.glass_outer_diameter
        T_a, T_g, medium = self.absorber_temperature, self.glass_temperature, inlet.medium

        # The wall sees the mean of the two ends while the fluid flows, and the stored fluid once it stops. Properties
        # are the outlet's: they matter only through the few kelvin across the film.
        T_f = outlet.T + (inlet.T - outlet.T) * (0.5 * inlet.m**2 / (inlet.m**2 + 0.02**2))
        mu, k, cp = (f(outlet.p, outlet.h) for f in (medium.mu, medium.k, medium.cp))
        film = math.pi * k * nusselt_tube(tube_reynolds(inlet.m, D1, mu), mu * cp / k)
        to_fluid = (T_a - T_f) / (1 / film + ca.log(D2 / D1) / (2 * math.pi * tube.steel_conductivity))

        emittance = polynomial([tube.emittance0, tube.emittance1, tube.emittance2], T_a - ZERO_CELSIUS)
        exchange = emittance / (1 + emittance * ((1 / tube.glass_emittance - 1) * D2 / D3))
        to_glass = math.pi * D2 * (exchange * radiation(T_a, T_g) + tube.annulus_coefficient * (T_a - T_g))
        to_brackets = self._bracket_conductance() * (T_a - ambient.dry_bulb)
        to_sky = math.pi * D4 * tube.glass_emittance * radiation(T_g, ambient.sky_temperature)
        to_air = math.pi * D4 * self._air_film(D4, T_g - ambient.dry_bulb) * (T_g - ambient.dry_bulb)

        on_absorber = self.sunlight * (tube.transmittance * tube.absorptance)
        on_glass = self.sunlight * tube.glass_absorptance
        C_a = tube.steel_heat_capacity * math.pi / 4 * (D2**2 - D1**2)
        C_g = tube.glass_heat_capacity * math.pi / 4 * (D4**2 - D3**2)
        dp = tube_pressure_drop(inlet.m, outlet.rho, mu, D1, L, tube.roughness, self.fittings)

        yield "mass", outlet.m, inlet.m
        yield "pressure", outlet.p, inlet.p - dp
        yield "fluid", self.fluid_mass * der(outlet.h), inlet.m * (inlet.h - outlet.h) + L * to_fluid
        yield "absorber", C_a * der(T_a), on_absorber - to_fluid - to_glass - to_brackets
        yield "glass", C_g * der(T_g), on_glass + to_glass - to_air - to_sky
        yield "absorbed", self.absorbed, L * (on_absorber + on_glass)
        yield "heat loss", self.heat_loss, L * (to_air + to_sky + to_brackets)
        yield "stored energy", self.stored_energy, self.fluid_mass * outlet.h + L * (C_a * T_a + C_g * T_g)

    def _bracket_conductance(self) -> Expr:
        """W/(m K). In still air a bracket is taken to be 100 K above it (assumed); the loss goes with the 8th root."""
        tube = self._tube
        film = self._air_film(tube.bracket_diameter, 100)
        fin = ca.sqrt(film * tube.bracket_perimeter * tube.bracket_conductivity * tube.bracket_section)
        return fin / tube.bracket_spacing

    def _air_film(self, D: Expr, excess: Expr) -> Expr:
        """Mixed convection from a cylinder that is `excess` warmer than the air, W/(m² K)."""
        air, ambient, T = Air(), self._ambient, self._ambient.dry_bulb
        mu, k = air.viscosity(T), air.conductivity(T)
        nu, Pr = mu / air.density(ambient.pressure, T), mu * air.specific_heat(T) / k
        # The floors keep the roots differentiable in a dead calm, and with the surface at the air's temperature.
        forced = nusselt_cylinder_forced(smooth_abs(ambient.wind_speed, 0.01) * D / nu, Pr)
        natural = nusselt_cylinder_natural(smooth_abs(excess, 1) * (GRAVITY / T * D**3 * Pr / nu**2), Pr)
        return k / D * ca.sqrt(ca.sqrt(forced**4 + natural**4))
