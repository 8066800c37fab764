import math

import fluids
import pytest

from cspmodels import correlations as c


@pytest.mark.parametrize("roughness", [0, 1e-4, 0.02])
@pytest.mark.parametrize("Re", [100, 2000, 4000, 1e5, 1e8])
def test_friction_factor(Re, roughness):
    assert c.darcy_friction(Re, roughness) == pytest.approx(fluids.friction_factor(Re, roughness), rel=0.005)


def test_pressure_drop_with_fittings_either_way_and_at_rest():
    velocity = 8 / 800 / (math.pi / 4 * 0.066**2)
    theirs = fluids.one_phase_dP(8, 800, 2e-4, 0.066, 4.6e-5, 100) + fluids.dP_from_K(10, 800, velocity)
    drops = [c.tube_pressure_drop(m, 800, 2e-4, 0.066, 100, 4.6e-5, 10) for m in (8, 0, -8)]
    assert drops == pytest.approx([theirs, 0, -theirs], rel=0.005)


def test_laminar_flow_around_a_plug_is_exact():
    R, r, mu, volume_flow = 0.033, 0.0254, 0.05, 1e-4
    exact = 8 * mu * volume_flow / (math.pi * (R**4 - r**4 - (R**2 - r**2) ** 2 / math.log(R / r)))
    assert c.tube_pressure_drop(900 * volume_flow, 900, mu, 2 * R, 1, 0, plug=r / R) == pytest.approx(exact)
