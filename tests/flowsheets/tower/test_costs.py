import pytest

from cspmodels import CspError
from cspmodels.core.links import Formula, Inputs, chain
from cspmodels.flowsheets.tower.costs import REFERENCES, plant_costs, system_costs


@pytest.mark.parametrize(
    ("design", "published"), [("h2o-low", (30_388, 20_815, 879_227)), ("co2-high", (31_178, 20_901, 902_103))]
)
def test_the_salt_plants_unit_costs_give_table_29_for_the_others(design, published):
    costs = system_costs(design)
    assert [costs[name] / 1e3 for name in ("land", "structures", "collectors")] == pytest.approx(published, rel=2e-4)


@pytest.mark.parametrize("design", REFERENCES)
def test_everything_larger_costs_more_and_the_gradient_is_exact(design):
    point = {name: 1.1 * size for name, size in vars(REFERENCES[design].sizes).items()}
    root = Inputs(point)
    lcoe = Formula(lambda **sizes: plant_costs(design, 1.5e9, **sizes), root.links).results["lcoe_usd_kWh"]
    slopes = chain(lcoe, root)
    for name, size in point.items():
        up, down = (plant_costs(design, 1.5e9, **point | {name: size * k})["lcoe_usd_kWh"] for k in (1.0001, 0.9999))
        assert slopes[name] == pytest.approx((up - down) / (2e-4 * size), rel=1e-6)
        assert slopes[name] > 0


def test_unknown_names_are_refused():
    with pytest.raises(CspError, match="salt"):
        system_costs("slat")
    with pytest.raises(CspError, match="tower_height"):
        system_costs("salt", tower_hieght=200)
