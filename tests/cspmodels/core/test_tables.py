"""A solution's tables, display and exergy balance."""

import math

import pytest

from cspmodels import CspError, Flowsheet, Variable
from cspmodels.components import Generator, Heater, HeatExchanger, Pump, Sink, Source, TurbineStage, Valve, Volume
from cspmodels.media import TherminolVP1, Water

T0 = 298.15


@pytest.fixture(scope="module")
def plant():
    sheet = Flowsheet()
    pump, boiler = sheet.add(Pump("pump", efficiency=0.8)), sheet.add(Heater("boiler"))
    turbine, condenser = sheet.add(TurbineStage("turbine", efficiency=0.85)), sheet.add(Heater("condenser"))
    sheet.connect(pump, boiler, turbine, condenser, pump, medium=Water())
    sheet.connect(turbine.shaft, sheet.add(Generator("generator", efficiency=0.98)).shaft)
    sheet.fix({"turbine.inlet.p": 1e7, "turbine.inlet.T": 773.15, "turbine.inlet.m": 10})
    sheet.fix({"pump.inlet.p": 1e4, "pump.inlet.x": 0})
    return sheet


def test_streams_follow_the_flow_in_engineering_units(plant):
    table = plant.solve().streams()
    assert list(table["to"]) == ["boiler", "turbine", "condenser", "pump"]
    live = table.loc["boiler.outlet"]
    # Steam tables: 3375.1 kJ/kg and 6.5995 kJ/(kg K).
    assert list(live["m_kg_s":"s_kJ_kgK"]) == pytest.approx([10, 100, 500, 3375.1, 6.5995], rel=1e-4)
    assert math.isnan(live["x"]) and table.loc["condenser.outlet", "x"] == 0


def test_components_and_the_display(plant):
    state = plant.solve()
    table = state.components()
    assert table.loc["turbine", "power_MW"] == state["turbine.power"] / 1e6
    assert table.loc["condenser", "heat_MW"] == pytest.approx(state["condenser.heat"] / 1e6)
    assert math.isnan(table.loc["turbine", "heat_MW"]) and "UA_kW_K" not in table
    for shown in (repr(state), state._repr_html_()):
        assert "500.00" in shown and "TurbineStage" in shown and "nan" not in shown.lower() and "..." not in shown


def test_an_expression_is_read(plant):
    state = plant.solve()
    assert state[plant.turbine.inlet.T - 2 * plant.pump.efficiency] == pytest.approx(773.15 - 1.6)
    with pytest.raises(CspError, match="this flowsheet's quantities"):
        state[plant.pump.power + Variable()]


def test_destruction_is_the_ambient_temperature_times_the_entropy_made(plant):
    state = plant.solve()
    table = state.exergy(reservoirs={"boiler": "800 degC", plant.condenser: T0}) * 1e6
    for name in ("pump", "turbine"):
        made = 10 * (state[f"{name}.outlet.s"] - state[f"{name}.inlet.s"])
        assert table.loc[name, "destroyed_MW"] == pytest.approx(T0 * made)
    assert table.loc["generator", "destroyed_MW"] == pytest.approx(state["generator.loss"])
    supplied, net = state["boiler.heat"] * (1 - T0 / 1073.15), state["generator.power"] - state["pump.power"]
    assert list(table.loc["total"])[:5] == pytest.approx([0, -net, supplied, 0, supplied - net], abs=1e-3)


def test_unmodelled_heat_is_reversible_but_for_friction(plant):
    assert plant.solve().exergy().loc[["boiler", "condenser"], "destroyed_MW"].abs().max() < 1e-9
    destroyed = []
    for part in (Valve("part", dp=5e5), Heater("part", dp=5e5, heat=1e3)):
        sheet = Flowsheet()
        sheet.connect(sheet.add(Source("oil", medium=TherminolVP1(), m=2, p=2e6, T=500)), sheet.add(part))
        destroyed.append(sheet.solve().exergy().loc["part", "destroyed_MW"])
    assert destroyed[0] > 0 and destroyed[1] == pytest.approx(destroyed[0], rel=0.01)


def test_open_streams_and_heat_ports_close_the_balance():
    sheet = Flowsheet()
    exchanger = sheet.add(HeatExchanger("exchanger", pinch=20))
    first, second = (sheet.add(Volume(name, mass=10)) for name in ("first", "second"))
    sheet.connect(sheet.add(Source("oil", medium=TherminolVP1(), m=2, p=2e6, T=600)), exchanger.hot, first)
    sheet.connect(sheet.add(Source("feed", medium=Water(), m=3, p=2e6, T=320)), exchanger.cold, second)
    sheet.connect(second, sheet.add(Sink("drain")))
    sheet.connect(first.surface, second.surface)
    state = sheet.solve()
    total = state.exergy("10 degC").loc["total"] * 1e6
    made = 2 * (state["first.outlet.s"] - state["oil.outlet.s"]) + 3 * (state["drain.inlet.s"] - state["feed.outlet.s"])
    assert total["destroyed_MW"] == pytest.approx(283.15 * made) == total["streams_MW"]
    assert total["heat_in_MW"] == pytest.approx(total["heat_out_MW"]) and total["heat_in_MW"] > 0


@pytest.mark.parametrize("declared", [False, True])
def test_work_that_is_not_declared_is_a_warning(declared):
    class Booster(Heater):
        def external_work(self):
            return self.heat if declared else 0.0

    sheet = Flowsheet()
    booster = sheet.add(Booster("booster", dp=None, heat=2e3))
    booster.dp.bounds = (-math.inf, math.inf)
    sheet.connect(sheet.add(Source("feed", medium=Water(), m=1, p=1e5, T=300)), booster)
    sheet.fix({"booster.outlet.p": 11e5})
    table = sheet.solve().exergy()
    assert (table.loc["booster", "destroyed_MW"] > 0) == declared == ("Warning: Exergy seems" not in repr(table))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ambient": "3 bar"}, "ambient temperature needs"),
        ({"ambient": -5}, "above 0"),
        ({"reservoirs": 900}, "dictionary"),
        ({"reservoirs": {"boilr": 900}}, "boiler"),
        ({"reservoirs": {"pump": 900}}, "exchanges no heat"),
        ({"reservoirs": {"boiler": 400}}, "too cold"),
        ({"reservoirs": {"condenser": 400}}, "too hot"),
    ],
)
def test_bad_surroundings(plant, arguments, message):
    with pytest.raises(CspError, match=message):
        plant.solve().exergy(**arguments)
