import math

import fluids
import ht
import pytest

from cspmodels import CspError, LimitError
from cspmodels.components import PipingLayout, size_by_velocity
from cspmodels.correlations.insulation import insulation_conductivity
from cspmodels.media import TherminolVP1, fluid

COLD, HOT, AIR = 561.15, 666.15, 298.15
MEAN = (COLD + HOT) / 2


def longest_path(layout, loops, sections, spacing, runner):
    """Padilla's tables 5.2-5.5 again: (run, temperature, loops' worth of flow, length, K, number in the field)."""
    rows = [
        ("line1", COLD, loops, 20, 0.25 + 4 * 0.6 + 0.19, 1),
        ("line2", COLD, loops / 2, 6, 0.25 + 0.19, 2),
        ("line3", COLD, loops / 2, 6, 0.25 + 4 * 0.6 + 0.19 + 2.5, 2),
        ("line4", COLD, loops, 10, 3.6, 1),
        ("line5", HOT, loops, 30, 3.6, 1),
        ("line6", HOT, loops, 20, 3.6, 1),
        ("line7", MEAN, loops, 25, 3.6, 1),
        ("line8", COLD, loops, 20, 3.6, 1),
        ("cold_runner", COLD, loops / sections, runner, 4.8 + 0.19 + 2.5, sections),
        ("hot_runner", HOT, loops / sections, runner, 4.8 + 0.19, sections),
        ("loop_inlet", COLD, 1, 20, 1.8 + 0.19 + 10, loops),
        ("crossover", MEAN, 1, spacing, 1.8, loops),
        ("loop_outlet", HOT, 1, 20, 1.8 + 0.19, loops),
    ]
    pairs = loops // sections // 2
    for side, T, elbows in (("cold", COLD, 4), ("hot", HOT, 8)):
        size = layout.commercial[f"{side}_runner"].size
        for i in range(pairs):
            name, bend = f"{side}{i + 1}", (pairs - i) % 2 == 0
            reducer, size = layout.commercial[name].size != size, layout.commercial[name].size
            rows.append(
                (name, T, 2 * (pairs - i), 2 * spacing + 19 * bend, 0.6 * elbows * bend + 0.25 * reducer, sections)
            )
    return rows


def drop(medium, m, T, bore, length, K):
    rho, mu = medium.density(0, T), medium.viscosity(T)
    velocity = m / rho / (math.pi / 4 * bore**2)
    return fluids.one_phase_dP(m, rho, mu, bore, 4.6e-5, length, Method="Colebrook") + fluids.dP_from_K(
        K, rho, velocity
    )


@pytest.mark.parametrize(("name", "shape", "sections", "runner"), [("vp1", "I", 2, 50), ("solar-salt", "H", 4, 317)])
def test_pressure_drops_match_fluids(name, shape, sections, runner):
    medium = fluid(name)
    layout = PipingLayout("field", medium, loops=24, layout=shape)
    solution, total = size_by_velocity(layout), 0
    for run, T, loops, length, K, _ in longest_path(layout, 24, sections, 15, runner):
        pipe = layout.commercial[run]
        expected = drop(medium, 8 * loops, T, fluids.nearest_pipe(NPS=pipe.size, schedule=pipe.schedule)[1], length, K)
        assert solution[f"{run}.dp"] == pytest.approx(expected, rel=0.01), run
        total += expected
    temperatures = [COLD + (HOT - COLD) * (i + 0.5) / 20 for i in range(20)]
    receivers = sum(drop(medium, 8, T, 0.066, 594, 10 * 0.9 + 8 * 4.73) for T in temperatures) / 20
    assert solution["receiver_dp"] == pytest.approx(receivers, rel=0.01)
    assert solution["dp"] == pytest.approx(total + receivers + 4e5, rel=0.01)
    assert solution["pump_power"] == pytest.approx(24 * 8 / medium.density(0, COLD) * solution["dp"] / 0.75)


def test_heat_loss_inventory_and_yearly_costs_match_a_plain_sum(small_field):
    solution, oil = size_by_velocity(small_field), small_field.fluid
    day = night = steel_heat = 0
    volume = 8 * 594 * math.pi / 4 * 0.066**2
    mass = in_receivers = volume * oil.density(0, MEAN)
    for run, T, _, length, _, number in longest_path(small_field, 8, 2, 15, 50):
        pipe, metres = small_field.commercial[run], length * number
        shape = ht.R_cylinder(pipe.outer_diameter, pipe.outer_diameter + 2 * solution[f"{run}.insulation"], 1, metres)
        day += insulation_conductivity("calcium-silicate", T, AIR) * (T - AIR) / shape
        night += insulation_conductivity("calcium-silicate", 473.15, AIR) * 175 / shape
        volume += metres * math.pi / 4 * pipe.bore**2
        mass += metres * math.pi / 4 * pipe.bore**2 * oil.density(0, T)
        steel_heat += metres * math.pi / 4 * (pipe.outer_diameter**2 - pipe.bore**2) * 7850 * 560 / oil.specific_heat(T)
    tank = solution["tank.heat_loss"]
    assert solution["tanks"] == 1
    assert solution["heat_loss"] == pytest.approx(day + tank)
    assert solution["heat_loss"] == pytest.approx(solution["cold_UA"] * 263 + solution["hot_UA"] * 368)
    assert solution["night_heat_loss"] == pytest.approx(night + tank * 175 / 263, rel=0.005)

    # The same oil leaves the tank a quarter full at 25 °C and three quarters full when hot.
    tanks = solution["tank_volume"]
    assert solution["fluid_mass"] == pytest.approx((volume + tanks / 4) * oil.density(0, 298.15))
    assert solution["fluid_mass"] == pytest.approx(mass + 0.75 * tanks * oil.density(0, COLD))
    steel_heat += solution["tank.steel_mass"] * 560 / oil.specific_heat(COLD)
    assert solution["cold_mass"] + solution["hot_mass"] == pytest.approx(
        solution["fluid_mass"] - in_receivers + steel_heat
    )

    kWh = (3436 * solution["heat_loss"] + 5324 * solution["night_heat_loss"]) / 1e3
    assert solution["heat_loss_cost"] == pytest.approx(kWh * 200 / (0.5 * 2714))
    assert solution["pumping_cost"] == pytest.approx(
        3436 * 0.8**3 * solution["pump_power"] / 1e3 * 450 / (0.135 * 2714)
    )


def test_walls_grow_with_the_pressure_and_a_thin_one_is_warned_of():
    layout = PipingLayout("field", TherminolVP1(), loops=4, extra_pressure="150 bar")
    solution = size_by_velocity(layout)
    pipe, gauge = layout.commercial["line4"], solution["discharge_pressure"] - 101325
    assert pipe.schedule != "STD"
    assert 1 <= pipe.wall / (gauge * pipe.outer_diameter / (2 * (15 * 6.894757e6 + 0.4 * gauge))) < 1.35
    assert solution.warnings == []
    layout.fix({"line4.wall": "5 mm"})
    assert "line4's wall is" in layout.solve().warnings[0]


def test_the_aperture_chooses_the_layout_and_odd_loops_are_shared_out():
    assert PipingLayout("field", TherminolVP1(), loops=121).section_loops == [61, 60]
    assert PipingLayout("field", TherminolVP1(), loops=123).section_loops == [31, 31, 31, 30]
    assert PipingLayout("field", TherminolVP1(), loops=100, loop_aperture=5000).layout == "H"


def test_bad_input_is_named(small_field):
    for loops, message in ((7.5, "whole number"), (1, "needs 2 loops or more")):
        with pytest.raises(CspError, match=message):
            PipingLayout("field", TherminolVP1(), loops=loops)
    with pytest.raises(CspError, match="still need a size"):
        PipingLayout("field", TherminolVP1(), loops=4).install({"line1": 6}, {})
    design = size_by_velocity(small_field)
    with pytest.raises(CspError, match="7 is not a nominal size"):
        small_field.install({"cold1": 7}, {})
    with pytest.raises(CspError, match="Unknown run"):
        small_field.install({"cold9": 6}, {})
    small_field.fix({"loops": 9})
    with pytest.raises(LimitError, match="made for 8 loops"):
        small_field.solve()
    small_field.restore(design)
