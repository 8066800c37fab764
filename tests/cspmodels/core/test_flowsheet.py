"""Building, specifying and solving flowsheets."""

import math

import casadi as ca
import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ladder import assert_conserves, assert_derivatives
from models import Body, equations_in, sheet_of, simple_cycle

from cspmodels import Component, CspError, Flowsheet, Inlet, Outlet, SolveError, Variable
from cspmodels.components import Generator, Heater, Mixer, Pump, Sink, Source, Splitter, Valve, Volume
from cspmodels.media import ConstantCpLiquid, TherminolVP1, Water


@pytest.mark.parametrize("flow", [1e-3, 1, 1e3])
def test_a_cycle_needs_no_start_values_at_any_size(flow):
    plant = simple_cycle(flow=flow)
    design = plant.solve()
    per_kg = [design[key] / flow for key in ("turbine.power", "pump.power", "boiler.heat")]
    assert per_kg == pytest.approx([1092.6e3, 12.6e3, 3170.7e3], rel=1e-3)
    assert design["turbine.outlet.x"] == pytest.approx(0.874, abs=1e-3)
    assert_conserves(design, plant.turbine, -design["turbine.power"])


def test_the_same_equations_answer_the_other_way_round():
    plant = simple_cycle()
    plant.solve()
    plant.free(plant.turbine.inlet.m)
    plant.fix({plant.turbine.power: "50 MW"})
    assert plant.solve()[plant.turbine.inlet.m] == pytest.approx(45.76, rel=1e-3)


def test_derivatives_match_differences():
    fixed = ["turbine.inlet.T", "turbine.inlet.p", "pump.inlet.p", "turbine.efficiency", "turbine.inlet.m"]
    assert_derivatives(simple_cycle(), ["turbine.power", "boiler.heat", "turbine.outlet.x", "pump.outlet.T"], fixed)


def test_a_derivative_may_name_either_end_of_a_connection():
    design = simple_cycle().solve()
    assert design.derivative("turbine.power", "boiler.outlet.T") == design.derivative(
        "turbine.power", "turbine.inlet.T"
    )
    with pytest.raises(CspError, match=r"boiler\.heat was not fixed"):
        design.derivative("turbine.power", "boiler.heat")


def test_changing_a_value_rebuilds_nothing_and_leaves_old_solutions_alone():
    plant = simple_cycle()
    first = plant.solve()
    plant.fix({"turbine.inlet.T": "550 degC"})
    second = plant.solve()
    assert second._solver is first._solver
    assert [first["turbine.inlet.T"], second["turbine.inlet.T"]] == pytest.approx([773.15, 823.15])


def test_a_solve_changes_no_specification_even_if_it_fails():
    plant = simple_cycle()
    plant.fix({"turbine.inlet.T": "1500 degC"})
    before = plant._specification()
    with pytest.raises(SolveError, match="above its upper limit"):
        plant.solve()
    assert plant._specification() == before


def test_a_saturated_state_may_be_given_by_temperature_and_quality():
    plant = simple_cycle()
    plant.free("pump.inlet.p")
    plant.fix({"pump.inlet.T": "40 degC"})
    assert plant.solve()["pump.inlet.p"] == pytest.approx(7384.9, rel=1e-4)  # IAPWS-95


@pytest.mark.parametrize("celsius", [179.878, 179.88])
def test_pressure_and_saturation_temperature_do_not_fix_a_state(celsius):
    sheet = sheet_of(Source("feed", medium=Water(), m=1, p="10 bar", T=f"{celsius} degC"))
    with pytest.raises(SolveError, match=r"feed\.outlet\.T: .*does not fix its state"):
        sheet.solve()


def test_a_turbine_outlet_crosses_the_saturation_line_monotonically():
    plant = simple_cycle()
    plant.fix({"turbine.inlet.p": "20 bar", "pump.inlet.p": "2 bar"})
    qualities = []
    for T in np.linspace(500, 850, 36):
        plant.fix({"turbine.inlet.T": T})
        qualities.append(plant.solve()["turbine.outlet.x"])
    assert qualities[0] < 1 < qualities[-1]
    assert np.all(np.diff(qualities) > 0)


def test_nested_flowsheets_offer_their_parts_ports():
    class Train(Flowsheet):
        def __init__(self, name):
            super().__init__(name)
            first, second = self.add(Heater("first", heat=1e3)), self.add(Heater("second", heat=3e3))
            self.connect(first, second)
            self.inlet, self.outlet = first.inlet, second.outlet

    sheet = sheet_of(Source("feed", m=1, p=1e5, T=300), Train("a"), Train("b"), Sink("drain"))
    sheet.connect("feed", "a", "b", "drain", medium=ConstantCpLiquid(1000))
    assert sheet.solve()["b.outlet.T"] == pytest.approx(308)
    sheet.fix({"a.second.heat": 0})
    assert sheet.solve()[sheet.drain.inlet.T] == pytest.approx(305)


def test_a_flowsheet_can_be_rewired():
    plant = simple_cycle()
    before = plant.solve()
    plant.disconnect("turbine.inlet")
    plant.connect("boiler", plant.add(Valve("stop", dp="5 bar")), "turbine")
    assert plant.solve()["boiler.outlet.p"] == pytest.approx(105e5)
    assert before["boiler.outlet.p"] == pytest.approx(100e5)
    with pytest.raises(CspError, match="added to the flowsheet after"):
        before["stop.dp"]


def test_heat_ports_and_shafts_balance_where_they_meet():
    plant = simple_cycle()
    plant.connect(plant.add(Generator("generator", efficiency=1)).shaft, "turbine.shaft", "pump.shaft")
    assert plant.solve()["generator.power"] == pytest.approx(1080e3, rel=1e-3)

    sheet = sheet_of(
        *(Volume(name, mass=1) for name in "ab"), Source("x", m=1, p=1e5, T=300), Source("y", m=3, p=1e5, T=400)
    )
    sheet.connect("x", "a", medium=ConstantCpLiquid())
    sheet.connect("y", "b", medium=ConstantCpLiquid())
    assert sheet.solve()["a.outlet.T"] == pytest.approx(300)  # an open heat port is insulated
    sheet.connect("a.surface", "b.surface")
    assert sheet.solve()["a.outlet.T"] == pytest.approx(375)


def test_signals_are_set_equal_if_their_units_agree():
    sheet = sheet_of(Body("a", heat=100), Body("b", ambient=None, heat=50))
    sheet.connect("a.T", "b.ambient")
    assert sheet.solve()["b.T"] == pytest.approx(315)
    with pytest.raises(CspError, match=r"a\.T \(K\) cannot be connected to b\.loss \(W\)"):
        sheet.connect("a.T", "b.loss")


@given(st.lists(st.lists(st.floats(1e2, 1e5), min_size=2, max_size=4), min_size=1, max_size=3))
def test_any_ring_of_parallel_branches_closes_by_itself(banks):
    ring = sheet_of(Pump("pump", efficiency=1), Heater("cooler"))
    ring.connect("cooler", "pump", medium=ConstantCpLiquid(density=1000))
    upstream = ring.pump
    for i, resistances in enumerate(banks):
        split = ring.add(Splitter(f"split{i}", outlets=len(resistances)))
        mix = ring.add(Mixer(f"mix{i}", inlets=len(resistances)))
        ring.connect(upstream, split)
        for j, k in enumerate(resistances):
            ring.connect(split.outlets[j], ring.add(Valve(f"valve{i}{j}", resistance=1000 * k)), mix.inlets[j])
        upstream = mix
    ring.connect(upstream, "cooler")
    ring.fix({"pump.inlet.p": 1e5, "pump.inlet.m": 3, "pump.inlet.T": 300})
    solution = ring.solve()
    expected = sum((3 / sum(k**-0.5 for k in resistances)) ** 2 for resistances in banks)
    assert solution["pump.outlet.p"] - 1e5 == pytest.approx(expected, rel=1e-7)
    assert solution["cooler.heat"] == pytest.approx(-solution["pump.power"], rel=1e-6)


class TestUnits:
    @pytest.mark.parametrize("value", [773.15, "773.15", "500 degC", "500°C", "932 degF", np.float64(773.15)])
    def test_a_temperature_in_any_form(self, value):
        assert Body("body", T=value).T.value == pytest.approx(773.15)

    def test_a_quantity_from_the_users_own_registry(self):
        units = pint.UnitRegistry()
        body = Body("body", T=units.Quantity(500, "degC"), heat=3 * units.kW)
        assert (body.T.value, body.heat.value) == pytest.approx((773.15, 3000))

    @pytest.mark.parametrize("value", ["5 degC", "5 K", "9 degF", "5 delta_degC", 5])
    def test_a_difference_has_no_offset(self, value):
        sheet = equations_in(lambda s: [], rise=Variable("delta_K"))
        sheet.fix({"rise": value})
        assert sheet.rise.value == pytest.approx(5)

    @given(st.floats(1e-6, 1e6), st.sampled_from([("kW", 1e3), ("MW", 1e6), ("kJ/h", 1 / 3.6), ("W", 1)]))
    def test_any_number_converts(self, number, unit):
        assert Body("body", heat=f"{number!r} {unit[0]}").heat.value == pytest.approx(number * unit[1])

    @pytest.mark.parametrize(
        ("value", "message"),
        [
            ("5 bar", "needs a value in K"),
            ("5 blorps", "not a known unit"),
            ("5 (", "not a known unit"),
            ("hot", "give a number"),
            (True, "give a number"),
            ([1, 2], "give a number"),
            (math.nan, "finite"),
            ("-300 degC", "must be above 0"),
        ],
    )
    def test_a_bad_value_is_refused_and_nothing_is_applied(self, value, message):
        sheet = sheet_of(Body("body"))
        with pytest.raises(CspError, match=rf"body\.T.*{message}"):
            sheet.fix({"body.heat": 5, "body.T": value})
        assert sheet.body.heat.value == 0


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda p: p.fix({"turbine.inlet.TT": 1}), "Did you mean 'T'"),
        (lambda p: p.fix({"turbin.power": 1}), "Did you mean 'turbine'"),
        (lambda p: p.fix({"turbine.inlet": 1}), "not a quantity. It has: m, p, h"),
        (lambda p: p.fix({Pump("other").power: 1}), "not part of this flowsheet"),
        (lambda p: p.fix({2 * p.pump.power: 1}), "Name one quantity"),
        (lambda p: Pump("pump", eficiency=0.8), "Did you mean 'efficiency'"),
        (lambda p: Pump("pump", efficiency=80), "above 0 and at most 1"),
        (lambda p: p.add(Heater("boiler")), "already has a part named"),
        (lambda p: p.add(Heater("my boiler")), "cannot be a name"),
        (lambda p: p.add(Heater("solve")), "cannot name a part"),
        (lambda p: p.add(Heater), "Only a component"),
        (lambda p: Flowsheet().add(p.pump), "already part of a flowsheet"),
        (lambda p: p.connect("pump", "turbine"), r"pump\.outlet is already connected"),
        (lambda p: p.connect("pump.inlet", "turbine"), "not an outlet"),
        (lambda p: p.connect("pump", "turbine.shaft"), "cannot be connected"),
        (lambda p: p.connect("pump", medium=Water), "must be one such as Water"),
        (lambda p: p.connect(p.add(Heater("h")), p.add(Mixer("mix"))), r"Connect one of: mix\.inlet1"),
        (lambda p: (p.add(Heater("spare")), p.solve()), r"spare\.inlet has no medium"),
        (lambda p: (p.connect("boiler", medium=TherminolVP1()), p.solve()), "more than one medium"),
        (lambda p: (p.equation("odd", p.pump.power, Pump("other").power), p.solve()), "not part of this"),
        (lambda p: setattr(p.pump, "efficiency", 0.5), "Use fix"),
        (lambda p: Splitter("split", outlets=0), "whole number from 1"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(CspError, match=message):
        mistake(simple_cycle())


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        (lambda c: ("law", c.y, math.exp(2 * c.x)), r"mine \(law\) holds a NaN"),
        (lambda c: ("law", c.y, max(c.x, 0)), "mine uses if, min or max"),
        (lambda c: (c.y, c.x), "a name, a left side and a right side"),
        (lambda c: ("law", c.y, ca.vertcat(c.x, c.x)), "both scalar"),
    ],
)
def test_a_badly_written_component_is_named(equation, message):
    class Mine(Component):
        x, y = Variable(default=1.0), Variable()

        def equations(self):
            yield equation(self)

    with pytest.raises(CspError, match=message):
        sheet_of(Mine("mine")).solve()


def test_a_users_component_closes_a_loop_however_its_balance_is_written():
    class Orifice(Component):
        inlet, outlet = Inlet(), Outlet()

        def equations(self):
            yield "continuity", 0, 2 * (self.inlet.m - self.outlet.m)
            yield "loss", self.inlet.p - self.outlet.p, 1e3 * self.inlet.m**2
            yield "temperature", self.outlet.T, 300

    ring = sheet_of(Pump("pump", efficiency=1), Orifice("orifice"))
    ring.connect("pump", "orifice", "pump", medium=Water())
    ring.fix({"pump.inlet.p": 1e5, "pump.outlet.p": 2e5})
    assert ring.solve()["pump.inlet.m"] == pytest.approx(10)
