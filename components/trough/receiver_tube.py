from __future__ import annotations

import itertools

from cspmodels import EFFICIENCY, FRACTION, NOT_NEGATIVE, POSITIVE, Component, Limit, Limits, Variable


class ReceiverTube(Component):
    """The make of an evacuated receiver, which all the segments of a loop share. It has no equations of its own.

    The defaults are a Solel UVAC with its vacuum intact (Padilla 2011, tables 3.3, 3.7, 3.11 and 3.12). The coating's
    emittance is emittance0 + emittance1 t + emittance2 t², with t in °C.
    """

    absorber_inner_diameter = Variable("m", default=0.066, bounds=POSITIVE)
    absorber_outer_diameter = Variable("m", default=0.070, bounds=POSITIVE)
    glass_inner_diameter = Variable("m", default=0.115, bounds=POSITIVE)
    glass_outer_diameter = Variable("m", default=0.121, bounds=POSITIVE)
    roughness = Variable("m", default=4.6e-5, bounds=NOT_NEGATIVE)

    absorptance = Variable(default=0.955, bounds=FRACTION)
    transmittance = Variable(default=0.965 * 1.01, bounds=FRACTION)  # with 1 % for repeated reflections
    glass_absorptance = Variable(default=0.023, bounds=FRACTION)
    glass_emittance = Variable(default=0.90, bounds=EFFICIENCY)
    emittance0 = Variable(default=0.06282)
    emittance1 = Variable("1/K", default=1.208e-4)
    emittance2 = Variable("1/K^2", default=1.907e-7)

    # Free-molecular conduction in air at 1e-4 Torr, by eqs. 3.19-3.22.
    annulus_coefficient = Variable("W/(m^2*K)", default=0.011, bounds=NOT_NEGATIVE)
    # Each bracket is a long fin of carbon steel, as in Forristall's (2003) model.
    bracket_spacing = Variable("m", default=4.06, bounds=POSITIVE)
    bracket_diameter = Variable("m", default=0.0508, bounds=POSITIVE)  # for convection
    bracket_perimeter = Variable("m", default=0.2032, bounds=POSITIVE)
    bracket_section = Variable("m^2", default=1.613e-4, bounds=POSITIVE)
    bracket_conductivity = Variable("W/(m*K)", default=48.0, bounds=POSITIVE)
    steel_conductivity = Variable("W/(m*K)", default=19.7, bounds=POSITIVE)  # 321H at 340 °C
    steel_heat_capacity = Variable("J/(m^3*K)", default=8027.17 * 502.4, bounds=POSITIVE)
    glass_heat_capacity = Variable("J/(m^3*K)", default=1.77e6, bounds=POSITIVE)

    def limits(self) -> Limits:
        diameters = [
            self.absorber_inner_diameter,
            self.absorber_outer_diameter,
            self.glass_inner_diameter,
            self.glass_outer_diameter,
        ]
        for inner, outer in itertools.pairwise(diameters):
            yield Limit(outer - inner - 1e-5, f"{outer.name} must be larger than {inner.name}")
        passed_on = 1 - self.transmittance - self.glass_absorptance
        yield Limit(passed_on, "the glass transmits and absorbs more light than it gets")
