"""The comparisons with Schumann's solution and Pacheco's test are validation cases."""

import numpy as np
import pytest
from fluids.packed_bed import Ergun
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError
from cspmodels.components import PackedBed
from cspmodels.correlations.advection import carried_in
from cspmodels.media import ConstantCpLiquid, Water

LIQUID = ConstantCpLiquid(cp=1500, density=1800, viscosity=2e-3, conductivity=0.5)


def vessel(fixed, medium=LIQUID, **options):
    bed = PackedBed("bed", medium, height=6, diameter=1, hot_temperature=700, cold_temperature=500, **options)
    ends = {"charge.inlet.T": 700, "discharge.inlet.T": 500, "charge.inlet.p": 1e6, "discharge.inlet.p": 1e6}
    return bed, alone(bed, ends | {"charge.inlet.m": 0, "discharge.inlet.m": 0} | fixed)


def test_a_steady_flow_loses_heat_exponentially_and_pressure_by_ergun():
    bed, sheet = vessel({"charge.inlet.m": 0.5, "loss_coefficient": 5, "wall_ratio": 1e-9}, cells=8, wall=False)
    state, NTU = sheet.solve(), 5 * np.pi * 6.5 / (0.5 * 1500)
    assert state[bed.charge.outlet.T] == pytest.approx(293.15 + (700 - 293.15) * np.exp(-NTU), abs=0.2)
    drop = Ergun(dp=0.015, voidage=0.22, vs=0.5 / 1800 / (np.pi / 4), rho=1800, mu=2e-3, L=6)
    assert 1e6 - state[bed.charge.outlet.p] == pytest.approx(drop)
    assert_conserves(state, bed, -state[bed.heat_loss])
    assert_derivatives(sheet, [bed.heat_loss, bed.stored_energy], [bed.diameter, bed.charge.inlet.m], rel=1e-4)


def test_in_standby_bed_and_wall_conduct_as_one_rod():
    bed, sheet = vessel({"loss_coefficient": 0, "wall_ratio": 0.05, "filler_conductivity": 0.5}, cells=20)
    run = sheet.simulate([0, 1e6], initial=bed.initial(lambda height: np.cos(np.pi * height)), step=2e4)
    steel = 1.1**2 - 1
    diffusivity = (0.5 + 21 * steel) / (0.22 * 1800 * 1500 + 0.78 * 2640 * 1050 + steel * 7950 * 570)
    assert run[bed.wall[0]][-1] == pytest.approx(np.exp(-diffusivity * (np.pi / 6) ** 2 * 1e6), rel=2e-3)


@pytest.mark.parametrize(("limited", "overshoot"), [(False, 0.1), (True, 0.03)])
def test_a_thin_front_moves_at_the_speed_of_the_heat_balance(limited, overshoot):
    fixed = {"discharge.inlet.m": 1, "loss_coefficient": 0, "particle_diameter": 0.002}
    bed, sheet = vessel(fixed, cells=20, wall=False, limited=limited)
    sweep = 6 * np.pi / 4 * (0.22 * 1800 * 1500 + 0.78 * 2640 * 1050 + 0.004 * 7950 * 570) / 1500
    run = sheet.simulate([0, sweep / 2], initial=bed.initial(1), step=sweep / 200)
    profile = np.array([run[node][-1] for node in bed.fluid])
    assert profile[[6, 10, 14]] == pytest.approx([0, 0.5, 1], abs=0.06)
    assert -overshoot < profile.min() and profile.max() < 1 + overshoot


def test_what_is_carried_is_conserved_and_exact_for_a_quartic():
    values = np.random.default_rng(0).random(9)
    for ripple in (None, 0.05):
        assert sum(carried_in(0.3, values, ripple)) == pytest.approx(0.3 - values[-1])
    edges = np.clip(np.arange(10) - 0.5, 0, 8)
    means = [*(np.diff(edges**5 / 5) / np.diff(edges))[:-1], 8.0**4]
    assert carried_in(0, means)[2:-2] == pytest.approx(-np.diff(edges**4)[2:-2])


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"pressure": 100e5, "charge.inlet.p": 100e5, "discharge.inlet.p": 100e5}, "would boil"),
        ({"pressure": 310e5}, "far from the `pressure`"),
    ],
)
def test_water_that_boils_or_is_at_another_pressure_is_refused(fixed, message):
    bed, sheet = vessel(fixed, Water(), cells=2, wall=False)
    with pytest.raises(CspError, match=message):
        sheet.simulate([0, 1], initial=bed.initial(0), step=1)


def test_bad_input_is_refused():
    with pytest.raises(CspError, match="cells cannot be 1"):
        PackedBed("bed", LIQUID, cells=1)
    with pytest.raises(CspError, match="porosity cannot be"):
        PackedBed("bed", LIQUID, porosity=1)
