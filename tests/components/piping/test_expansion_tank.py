import math

import ht
import pytest
from CoolProp.CoolProp import PropsSI
from ladder import alone, assert_derivatives

from cspmodels import CspError, LimitError
from cspmodels.components import ExpansionTank
from cspmodels.media import ConstantCpLiquid, TherminolVP1

SURFACES = ("dry_wall", "wet_wall", "roof", "floor")


@pytest.fixture(scope="module")
def sheet():
    return alone(ExpansionTank("tank", TherminolVP1()), {})


def test_the_losses_are_a_little_below_what_the_insulation_alone_passes(sheet):
    sheet.fix({"tank.wind_speed": 3})
    solution, k, difference = sheet.solve(), 0.0645, 263
    assert solution["tank.diameter"] == pytest.approx(6, rel=1e-3)
    wall, end = difference / ht.R_cylinder(6.08, 6.68, k, 10), difference * k / 0.3 * math.pi * 9
    for surface, alone_passes in zip(SURFACES, (wall / 4, 0.75 * wall, end, end), strict=True):
        assert 0.85 < solution[f"tank.{surface}.heat_loss"] / alone_passes < 1
    assert solution["tank.UA"] * difference == pytest.approx(sum(solution[f"tank.{s}.heat_loss"] for s in SURFACES))
    assert_derivatives(
        sheet, ["tank.heat_loss"], [f"tank.{key}" for key in ("volume", "wind_speed", "level", "temperature")]
    )


def test_in_still_air_the_wall_s_film_is_churchill_s_and_wind_thins_it(sheet):
    sheet.fix({"tank.wind_speed": 0})
    still = sheet.solve()
    film, (rho, mu, k, Pr) = (
        still["tank.wet_wall.outer_film"],
        (PropsSI(key, "T", 298.15, "P", 101325, "air") for key in ("D", "V", "L", "Prandtl")),
    )
    h = ht.Nu_vertical_plate_Churchill(Pr, 9.81 / 298.15 * film * 7.5**3 * (rho / mu) ** 2) * k / 7.5
    assert still["tank.wet_wall.heat_loss"] == pytest.approx(h * film * math.pi * 6.68 * 7.5, rel=0.01)
    sheet.fix({"tank.wind_speed": 10})
    windy = sheet.solve()
    assert all(windy[f"tank.{s}.heat_loss"] > still[f"tank.{s}.heat_loss"] for s in SURFACES)


def test_a_tank_at_the_air_s_temperature_loses_nothing_even_if_its_liquid_does_not_expand():
    tank = ExpansionTank("tank", ConstantCpLiquid(), temperature=298.15)
    assert alone(tank, {}).solve()[tank.heat_loss] == 0


def test_bad_input_is_named():
    with pytest.raises(CspError, match="mineral-wool"):
        ExpansionTank("tank", TherminolVP1(), insulation_material="mineral wool")
    with pytest.raises(LimitError, match="freezes"):
        alone(ExpansionTank("tank", TherminolVP1(), temperature="5 degC"), {}).solve()
