import pytest

from cspmodels.correlations.pipes import INCH, commercial_pipe
from cspmodels.economics.piping import CATEGORIES, PRICES, category, equivalent_capital, pipe_costs

FOOT = 12 * INCH


def costs(size, steel, insulation=0.0, fittings=None, **changed):
    pipe, price = commercial_pipe(size), {key: entry.value for key, entry in PRICES.items()} | changed
    shares = {name: name == steel for name in ("A106", "A335", "TP347")}
    return pipe_costs(price, shares, pipe.bore, pipe.wall, insulation, FOOT, fittings or {})


@pytest.mark.parametrize(
    ("size", "steel", "dollars", "hours"), [(6, "A106", 23.7, 0.86), (24, "A106", 118, 2.08), (18, "TP347", 294, 3.56)]
)
def test_a_foot_of_pipe_costs_what_abengoa_estimates(size, steel, dollars, hours):
    bare = costs(size, steel, waste_and_freight=0, testing_and_handling=0, welds=0)
    assert bare["pipe"] == pytest.approx(dollars, rel=0.01)
    assert bare["labour"] == pytest.approx(74.9 * hours, rel=0.2)


def test_so_do_insulation_and_valves():
    found = costs(24, "A106", 8 * INCH, insulated_fittings=0)["insulation"]
    assert found == pytest.approx(159 + 74.9 * 1.76, rel=0.03)
    assert costs(22, "A106", fittings={"check valve": 1})["check valve"] == pytest.approx(41589, rel=0.05)
    assert costs(22, "TP347", fittings={"gate valve": 1})["gate valve"] == pytest.approx(163301, rel=0.05)


def test_every_price_has_a_source_and_every_item_a_heading():
    assert all(
        price.source.startswith(("assumed", "Abengoa", "Kelly", "fitted", "derived")) for price in PRICES.values()
    )
    items = costs(6, "A106", fittings={"reducer": 1, "control valve": 1, "flexible hose": 1})
    assert {category(item) for item in items} == set(CATEGORIES)


def test_a_loss_is_worth_the_collectors_that_make_it_up():
    assert equivalent_capital(0.5 * 2714, 200, 0.5, 2714) == pytest.approx(200)
