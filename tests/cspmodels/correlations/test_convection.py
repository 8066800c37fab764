import math

import ht
import numpy as np
import pytest

from cspmodels import correlations as c


@pytest.mark.parametrize("Pr", [0.7, 5, 80])
@pytest.mark.parametrize("Re", [3e3, 1e4, 1e6])
def test_turbulent_tube_is_gnielinskis(Re, Pr):
    filonenko = (1.82 * math.log10(Re) - 1.64) ** -2
    assert c.nusselt_tube(Re, Pr) == pytest.approx(ht.turbulent_Gnielinski(Re, Pr, filonenko), rel=3e-3)
    assert c.nusselt_tube(Re, Pr, Pr_wall=Pr / 2) / c.nusselt_tube(Re, Pr) == pytest.approx(1.0792, rel=1e-4)


def test_laminar_tube_and_its_entrance():
    assert c.nusselt_tube(500, 5) == pytest.approx(ht.laminar_Q_const(), rel=1e-3)
    added = ht.laminar_entry_thermal_Hausen(1500, 30, L=2, Di=0.02) - 3.66
    assert c.nusselt_tube(1500, 30, slenderness=100) - c.nusselt_tube(1500, 30) == pytest.approx(added)


def test_turbulent_entrance_is_near_hausens():
    ratio = c.nusselt_tube(3e4, 5, slenderness=60) / c.nusselt_tube(3e4, 5)
    assert 1.01 < ratio < ht.turbulent_entry_Hausen(3e4, 5, 1, 60) / ht.turbulent_entry_Hausen(3e4, 5, 1, 1e9)


@pytest.mark.parametrize("options", [{}, {"plug": 0.77, "slenderness": 500, "Pr_wall": 10}])
def test_transition_rises_without_a_jump(options):
    steps = np.diff([c.nusselt_tube(Re, 20, **options) for Re in np.arange(1000.0, 6000, 5)])
    assert steps.min() >= 0 and np.abs(np.diff(steps)).max() < 0.02


@pytest.mark.parametrize(("plug", "table_3_1"), [(0.05, 4.0565), (0.25, 4.2321), (0.5, 4.4293), (0.99, 4.8608)])
def test_laminar_flow_around_a_plug(plug, table_3_1):
    assert c.nusselt_tube(500, 5, plug=plug) == pytest.approx(table_3_1, rel=0.04)


@pytest.mark.parametrize("x", [1.0, 1e3, 1e5, 1e7])
def test_cylinders_in_wind_and_in_still_air(x):
    assert c.nusselt_cylinder_forced(x, 0.7) == pytest.approx(ht.Nu_cylinder_Churchill_Bernstein(x, 0.7))
    assert c.nusselt_cylinder_natural(x, 0.7) == pytest.approx(ht.Nu_horizontal_cylinder_Churchill_Chu(0.7, x / 0.7))


@pytest.mark.parametrize("Ra", [1e5, 1e6, 1e7])
def test_annulus_is_near_raithby_and_hollands(Ra, ratio=1.64):
    theirs = 2 * 0.386 * (0.7 * Ra / (0.861 + 0.7)) ** 0.25 / (1 + ratio**-0.6) ** 1.25
    assert c.nusselt_annulus_natural(Ra, 0.7, ratio) == pytest.approx(theirs, rel=0.15)


def test_a_still_annulus_conducts():
    assert c.nusselt_annulus_natural(1e-3, 0.7, 1.64) == pytest.approx(2 / math.log(1.64))


def test_mean_condensation_is_the_integral_of_shahs():
    m, D, mu, k, cp, p, critical = 0.01, 0.02, 5e-4, 0.64, 4180, 2e4, 22.064e6
    local = [ht.Shah(m, x, D, 985, mu, k, cp, p, critical) for x in np.linspace(0.0005, 0.9995, 1000)]
    ours = c.nusselt_condensing_tube(4 * m / (math.pi * D * mu), mu * cp / k, p / critical) * k / D
    assert ours == pytest.approx(np.mean(local), rel=0.03)


def test_finned_bank_is_gangulis():
    D, mu, k, cp = 0.0254, 1.9e-5, 0.027, 1007
    areas = {"A": 21.4, "A_min": 1.0, "A_increase": 21.4, "A_fin": 0.0, "A_tube_showing": 21.4}
    bank = {"tube_diameter": D, "fin_diameter": 0.057, "fin_thickness": 3e-4, "bare_length": 2.2e-3, "tube_rows": 5}
    air = {"rho": 1.1, "Cp": cp, "mu": mu, "k": k, "k_fin": 238}
    theirs = ht.h_Ganguli_VDI(7.0, **areas, **bank, **air, pitch_parallel=0.055, pitch_normal=0.0635)
    assert c.nusselt_finned_bank(7.0 * D / mu, mu * cp / k, 21.4) * k / D * 21.4 == pytest.approx(theirs)
