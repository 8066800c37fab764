import ht
import pytest

from cspmodels.correlations import insulation, pipes, plates
from cspmodels.correlations.pipes import INCH, KSI, NOMINAL_SIZES, commercial_pipe


def kelvin(fahrenheit):
    return (fahrenheit + 459.67) / 1.8


@pytest.mark.parametrize(
    ("steel", "fahrenheit", "ksi"),
    [
        ("A106", 100, 15),
        ("A106", 725, 13.7),
        ("A106", 750, 13),
        ("A335", 600, 14.2),
        ("A335", 1050, 5),
        ("TP347", 500, 14.9),
        ("TP347", 950, 14.6),
        ("TP347", 1100, 9.1),
    ],
)
def test_allowable_stress_follows_the_table(steel, fahrenheit, ksi):
    assert pipes.allowable_stress(steel, kelvin(fahrenheit)) == pytest.approx(ksi * KSI, rel=4e-3)


@pytest.mark.parametrize(("celsius", "steel"), [(393, "A106"), (450, "A335"), (565, "TP347")])
def test_the_temperature_chooses_the_steel(celsius, steel):
    assert pipes.steel_shares(273.15 + celsius) == {name: name == steel for name in pipes.STEELS}


def test_the_wall_meets_the_formula_on_the_outer_diameter():
    wall = pipes.pressure_wall(0.4, 41.01325e5, 90e6)
    assert wall == pytest.approx(40e5 * (0.4 + 2 * wall) / (2 * (90e6 + 0.4 * 40e5)))


@pytest.mark.parametrize("size", NOMINAL_SIZES)
def test_a_commercial_pipe_is_standard_until_its_pressure_needs_more(size):
    standard = commercial_pipe(size)
    assert pipes.standard_wall(standard.bore) == pytest.approx(standard.wall, rel=0.01)
    for ratio in (0.01, 0.03, 0.1, 0.5):
        pipe = commercial_pipe(size, ratio)
        assert pipe.wall >= max(ratio * pipe.bore, standard.wall)
        assert pipe.outer_diameter == pytest.approx(standard.outer_diameter, rel=1e-3)


def test_the_lightest_schedule_is_taken_and_then_plate():
    assert [commercial_pipe(12, ratio).schedule for ratio in (0, 0.033, 0.04, 0.2)] == ["STD", "40", "XS", "plate"]
    assert commercial_pipe(48, 0.02).wall == pytest.approx(15 / 16 * INCH)
    assert pipes.steel_mass(commercial_pipe(6).bore, commercial_pipe(6).wall) == pytest.approx(28.26, rel=1e-3)


@pytest.mark.parametrize(
    ("material", "celsius", "k"),
    [("mineral-wool", 38, 0.0336), ("mineral-wool", 316, 0.0853), ("calcium-silicate", 371.9, 0.089)],
)
def test_conductivity_follows_the_table_at_the_mean_temperature(material, celsius, k):
    T = 273.15 + celsius
    assert insulation.insulation_conductivity(material, T + 20, T - 20) == pytest.approx(k, rel=0.01)


def test_a_shell_conducts_as_ht_says():
    assert insulation.shell_conductance(0.07, 0.3, 0.1) == pytest.approx(1 / ht.R_cylinder(0.3, 0.5, 0.07, 1))


def test_economic_thickness_follows_the_table_and_grows_with_size_and_heat():
    # Eqs. 5.17-5.18 worked out apart for 0.4 m and 0.06 W/(m K): 0.1486 m at 300 °C and 0.1873 m at 500 °C.
    assert insulation.economic_thickness(0.4, 673.15, 0.06) == pytest.approx((0.1486 + 0.1873) / 2, rel=3e-3)
    by_heat = [insulation.economic_thickness(0.3, 273.15 + celsius, 0.07) for celsius in range(100, 701, 50)]
    by_size = [insulation.economic_thickness(diameter, 600, 0.07) for diameter in (0.07, 0.1, 0.3, 1, 2)]
    assert by_heat == sorted(by_heat)
    assert by_size == sorted(by_size)


@pytest.mark.parametrize("Ra", [1e5, 1e9])
def test_plates_match_ht(Ra):
    assert plates.nusselt_wall(Ra, 0.7) == pytest.approx(ht.Nu_vertical_plate_Churchill(0.7, Ra / 0.7))
    assert plates.nusselt_plate_unstable(Ra, 1) == pytest.approx(ht.Nu_horizontal_plate_McAdams(1, Ra), rel=0.01)
    assert plates.nusselt_plate_stable(Ra, 1) == pytest.approx(ht.Nu_horizontal_plate_McAdams(1, Ra, buoyancy=False))
