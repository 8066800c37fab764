import itertools

import pytest

from cspmodels import CspError, LimitError
from cspmodels.components import PipingLayout, size_by_velocity, size_economically
from cspmodels.correlations.pipes import INCH, NOMINAL_SIZES
from cspmodels.media import TherminolVP1


def best_insulation(layout, sizes):
    """For each of some sizes and each run, the cheapest of all thicknesses to 8 inches. No run affects another's."""
    best = {}
    for size in sizes:
        costs = []
        for thickness in (layers * INCH / 2 for layers in range(1, 17)):
            # Only the headers change, so that the pressure stays within reason.
            names = layout.header("cold") + layout.header("hot")
            solution = layout.install(dict.fromkeys(names, size), dict.fromkeys(names, thickness))
            costs.append({name: (solution[f"{name}.equivalent_cost"], thickness) for name in names})
        best[size] = {name: min(row[name] for row in costs)[1] for name in costs[0]}
    return best


def test_sizing_by_velocity_comes_near_it_with_commercial_pipes(i_field):
    solution = size_by_velocity(i_field, "2.5 m/s")
    velocities = [solution[part.velocity] for part in i_field.parts.values()]
    assert min(velocities) > 2.5 / 1.55
    assert max(velocities) < 2.5 * 1.55
    assert sum(velocities) / len(velocities) == pytest.approx(2.5, rel=0.05)
    for side in ("cold", "hot"):
        sizes = [i_field.commercial[name].size for name in i_field.header(side)]
        assert sizes == sorted(sizes, reverse=True)
    for part in i_field.parts.values():
        by_table = solution[part.insulation] / solution[part.insulation_factor]
        assert solution[part.insulation] == pytest.approx(by_table, abs=INCH / 4)


def test_economic_sizing_beats_any_velocity_and_the_report_s_search(i_field):
    ours = size_economically(i_field)["equivalent_cost"]
    for velocity in (4, 3, 2):
        by_table = size_by_velocity(i_field, velocity)["equivalent_cost"]
        assert ours < size_by_velocity(i_field, velocity, insulation="economic")["equivalent_cost"] < by_table

    # Kelly and Kearney's: from trial sizes, each header section in turn tries two sizes up and two down, with the
    # pressure and its insulation adjusted; and all of that twice.
    def cheapest(name, size, thickness):
        cost = i_field.install({name: size}, {name: thickness})["equivalent_cost"]
        for step in (INCH / 2, -INCH / 2):
            while (trial := i_field.install({}, {name: thickness + step})["equivalent_cost"]) < cost:
                cost, thickness = trial, thickness + step
        return cost, size, thickness

    for name in 2 * (i_field.header("cold") + i_field.header("hot")):
        index, start = NOMINAL_SIZES.index(i_field.commercial[name].size), i_field.parts[name].insulation.value
        theirs, size, thickness = min(cheapest(name, s, start) for s in NOMINAL_SIZES[max(index - 2, 0) : index + 3])
        i_field.install({name: size}, {name: thickness})
    assert ours <= theirs


def test_economic_sizing_matches_an_exhaustive_search_on_a_small_field():
    small_field = PipingLayout("field", TherminolVP1(), loops=4)
    ours = size_economically(small_field)["equivalent_cost"]
    names, choices = small_field.header("cold") + small_field.header("hot"), (2.5, 3, 4, 6, 8)
    insulation = best_insulation(small_field, choices)
    costs = [
        small_field.install(sizes, {name: insulation[size][name] for name, size in sizes.items()})["equivalent_cost"]
        for sizes in (dict(zip(names, each, strict=True)) for each in itertools.product(choices, repeat=len(names)))
    ]
    assert len(costs) == 625
    assert ours == pytest.approx(min(costs), rel=1e-10)


def test_economic_sizes_can_keep_the_correlation_s_insulation(small_field):
    solution = size_economically(small_field, insulation="correlation")
    assert all(solution[part.insulation_factor] == pytest.approx(1, abs=0.07) for part in small_field.parts.values())
    assert solution["equivalent_cost"] < size_by_velocity(small_field)["equivalent_cost"]


def test_with_free_electricity_the_pressure_limits_the_sizes():
    layout = PipingLayout("field", TherminolVP1(), loops=2, loop_flow=40, receiver_bore=0.2)
    layout.fix({"prices.plant": 0})
    solution = size_economically(layout)
    # The pumps' suction line is as narrow as it can be.
    with pytest.raises(LimitError, match="would cavitate"):
        layout.install({"line1": NOMINAL_SIZES[NOMINAL_SIZES.index(layout.commercial["line1"].size) - 1]}, {})
    assert solution["capital_cost"] < size_by_velocity(layout, 4, insulation="economic")["capital_cost"]


def test_bad_input_is_named(small_field):
    with pytest.raises(CspError, match="rule for insulation"):
        size_economically(small_field, insulation="thick")
    with pytest.raises(CspError, match="must be above 0"):
        size_by_velocity(small_field, -2)
