import ht
import pytest

from cspmodels.correlations.central_receiver import (
    crown_strain,
    external_convection,
    nusselt_dittus_boelter,
    nusselt_rough_cylinder,
)
from cspmodels.media.alloys import ALLOYS


def test_dittus_boelter_matches_ht():
    assert nusselt_dittus_boelter(2e5, 5) == pytest.approx(ht.turbulent_Dittus_Boelter(2e5, 5))


@pytest.mark.parametrize(
    ("Re", "roughness", "C", "n"),
    [(3e6, 75e-5, 2.57e-3, 0.98), (1e6, 300e-5, 0.0135, 0.89), (1e7, 300e-5, 0.0455, 0.81), (1e6, 0.02, 0.0455, 0.81)],
)
def test_a_rough_cylinder_follows_each_of_siebers_and_kraabels_laws(Re, roughness, C, n):
    assert float(nusselt_rough_cylinder(Re, roughness)) == pytest.approx(C * Re**n, rel=0.02)


def test_convection_in_light_wind_is_near_that_of_abengoas_table_3():
    published = 0.88e6 / 98.17 / (668 - 25)
    assert float(external_convection(941, 298, 101325, 2, 20, 0.028)) == pytest.approx(published, rel=0.1)


@pytest.mark.parametrize(
    ("celsius", "hoop", "strain"), [((597, 498, 342), 21.7e6, 0.00300), ((668, 626, 566), 4.4e6, 0.00126)]
)
def test_strain_from_the_temperatures_of_abengoas_table_3(celsius, hoop, strain):
    ours = crown_strain(*(T + 273.15 for T in celsius), hoop, ALLOYS["inconel-625"])
    assert float(ours) == pytest.approx(strain, rel=0.01)


@pytest.mark.parametrize("alloy", ALLOYS.values(), ids=ALLOYS)
def test_life_falls_as_strain_grows(alloy):
    lives = [float(alloy.cycles(strain)) for strain in (0, 1e-3, 2e-3, 3e-3, 5e-3, 1e-2)]
    assert lives == sorted(lives, reverse=True)
    assert lives[0] > 1e5 > 1e4 > lives[-1]
