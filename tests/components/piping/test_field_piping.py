import numpy as np
import pytest
from ladder import assert_derivatives

from cspmodels import CspError, LimitError
from cspmodels.components import FieldPiping, PipingLayout, size_by_velocity
from cspmodels.media import FLUIDS, Air, TherminolVP1, fluid

RESULTS = ["piping_dp", "cold_UA", "hot_UA", "cold_mass", "hot_mass", "capital_cost", "night_heat_loss"]


@pytest.fixture(scope="module")
def shared():
    piping = FieldPiping("piping", TherminolVP1(), loops=88)
    return piping, piping.solve()


@pytest.fixture
def piping(shared):
    shared[0].restore(shared[1])
    return shared[0]


@pytest.mark.parametrize("loops", [20, 144])
def test_it_agrees_with_the_layout_at_whole_numbers_of_loops(piping, loops):
    piping.fix({"loops": loops})
    layout = PipingLayout("layout", TherminolVP1(), loops=loops)
    smooth, unrounded, commercial = piping.solve(), layout.solve(), size_by_velocity(layout)
    for key in RESULTS:
        assert smooth[key] == pytest.approx(unrounded[key], rel=0.025), key
        # Commercial sizes lie up to a half apart, and friction goes with their fourth power.
        assert smooth[key] == pytest.approx(commercial[key], rel=0.25 if key == "piping_dp" else 0.07), key


def test_it_is_smooth_in_the_loops_through_the_change_from_an_i_to_an_h(piping):
    solutions = []
    for loops in np.arange(95, 150, 0.5):
        piping.fix({"loops": loops})
        solutions.append(piping.solve())
    assert solutions[0]["header_flow"] == pytest.approx(8 * 95 / 2)
    assert solutions[-1]["header_flow"] == pytest.approx(8 * 149.5 / 4)
    for key in RESULTS:
        values = np.array([solution[key] for solution in solutions])
        slopes = np.array([solution.derivative(key, "loops") for solution in solutions])
        # A jump or a kink anywhere between two points would part the difference from the mean of their slopes.
        assert np.diff(values) / 0.5 == pytest.approx((slopes[1:] + slopes[:-1]) / 2, abs=2e-5 * values.mean()), key


def test_derivatives(piping):
    piping.fix({"loops": 120.3})
    fixed = ["loops", "loop_flow", "row_spacing", "loop_length", "hot_temperature", "cold_temperature", "velocity"]
    assert_derivatives(piping, [*RESULTS, "equivalent_cost"], [*fixed, "prices.labour_rate", "insulation_factor"])


@pytest.mark.parametrize("loops", [1, 2.5, 1000])
def test_it_holds_from_one_loop_to_a_thousand(piping, loops):
    piping.fix({"loops": loops})
    solution = piping.solve()
    assert all(solution[key] > 0 for key in RESULTS)


@pytest.mark.parametrize("name", FLUIDS)
def test_any_fluid_is_kept_above_its_vapour_pressure(name):
    medium = fluid(name)
    hot = medium.T_working[1]
    solution = FieldPiping("piping", medium, loops=50, hot_temperature=hot, cold_temperature=hot - 100).solve()
    least = max(medium.min_pressure, medium.vapour_pressure(hot) + 1e5)
    assert solution["return_pressure"] == pytest.approx(least, rel=1e-3)
    assert solution.warnings == []


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"hot_temperature": 500}, "must be above the cold one"),
        ({"hot_temperature": 720}, "above its upper limit"),
        ({"velocity": 40}, "would cavitate"),
        ({"loop_flow": 80}, "no pipe holds"),
    ],
)
def test_an_impossible_field_is_refused(piping, fixed, message):
    piping.fix(fixed)
    with pytest.raises(LimitError, match=message):
        piping.solve()


def test_bad_input_is_named():
    for options, message in (
        ({"layout": "L"}, "layout"),
        ({"steel": "304"}, "steel"),
        ({"joint": "x"}, "joint"),
        ({"pumps": 0}, "pumps"),
    ):
        with pytest.raises(CspError, match=message):
            FieldPiping("piping", TherminolVP1(), **options)
    with pytest.raises(CspError, match="needs a liquid"):
        FieldPiping("piping", Air())
    with pytest.raises(LimitError, match="A106 steel has no allowable stress above 427"):
        FieldPiping("piping", fluid("solar-salt"), steel="A106", loops=50, hot_temperature="550 degC").solve()
