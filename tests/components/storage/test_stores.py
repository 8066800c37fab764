"""What every store must do, and the sizes of each."""

import functools

import numpy as np
import pytest
from ladder import alone

from cspmodels import CspError, LimitError, Variable
from cspmodels.components import IndirectStore, ThermoclineStore, TwoTankStore
from cspmodels.media import CO2, SolarSalt, TherminolVP1

HOUR = 3600.0
STORES = {
    "direct": lambda: (TwoTankStore("store", SolarSalt()), 288, 565, 10e5),
    "indirect": lambda: (IndirectStore("store", TherminolVP1(), TwoTankStore("tanks", SolarSalt())), 293, 391, 15e5),
    "salt thermocline": lambda: (ThermoclineStore("store", SolarSalt()), 332, 600, 10e5),
    "CO2 thermocline": lambda: (pressure_vessels(), 370, 670, 150e5),
}


def pressure_vessels():
    store = ThermoclineStore("store", CO2(), cells=8, wall=True, capacity_share=0.6)
    store.bed.fix({"diameter": 0.49, "vessels": None, "wall_ratio": 0.12, "pressure": 150e5, "loss_coefficient": 0.02})
    store.bed.fix({"particle_diameter": 0.005})
    return store


def rig(kind):
    """A store of 1,000 MWh between fluid at its design temperatures, which takes and gives what it can when told to."""
    store, cold, hot, p = STORES[kind]()
    cold, hot = cold + 273.15, hot + 273.15
    design = {"hours": 5, "rated_heat": 2e8, "hot_temperature": hot, "cold_temperature": cold}
    sheet = alone(store, design | {"charge.inlet.T": hot, "discharge.inlet.T": cold})
    for way, most in ((store.charge, store.most_charge), (store.discharge, store.most_discharge)):
        valve = sheet.declare(f"{way.name}_valve", Variable(default=0.0))
        heat = sheet.declare(f"{way.name}_heat", Variable("W", nominal=1e8))
        sheet.equation(way.name, way.inlet.m, valve * most)
        sheet.equation(f"{way.name} heat", heat, way.inlet.m * (way.inlet.h - way.outlet.h))
        sheet.fix({way.inlet.p: p})
    return store, sheet


shared_rig = functools.cache(rig)


def day(store, sheet, charging=1):
    """Twelve hours of charge, two at rest, and twelve of discharge."""
    valves = {"charge_valve": [charging, 0, 0], "discharge_valve": [0, 0, 1]}
    return sheet.simulate(HOUR * np.array([0, 12, 14, 26]), valves, initial=store.initial(0), step=1800)


@pytest.mark.parametrize("kind", STORES)
def test_a_store_gives_back_its_capacity_and_its_balance_closes(kind):
    store, sheet = shared_rig(kind)
    run = day(store, sheet)
    taken, given = run.integral("charge_heat"), -run.integral("discharge_heat")
    gained = run[store.stored_energy][-1] - run[store.stored_energy][0]
    assert run.halved_steps == 0
    assert taken - given + run.integral(store.heater_power) - run.integral(store.heat_loss) == pytest.approx(
        gained, abs=1e-7 * taken
    )
    assert given / 3.6e12 == pytest.approx(1, abs=0.2 if "thermocline" in kind else 0.03)
    assert run[store.most_charge][1] < 0.05 * run[store.most_charge][0]
    assert run[store.most_discharge][-1] < 0.05 * run[store.most_discharge][1]
    assert 0 < run.integral(store.pump_power) < 0.05 * given


@pytest.mark.parametrize("kind", STORES)
def test_the_derivative_by_the_hours_matches_differences(kind):
    store, sheet = shared_rig(kind)
    sides = []
    for hours in (5.001, 4.999, 5):
        store.fix({"hours": hours})
        run = day(store, sheet, charging=0.5)
        sides.append(run.integral("discharge_heat"))
    exact = run.derivative(run.link("discharge_heat", integrated=True), store.hours)
    assert exact == pytest.approx((sides[0] - sides[1]) / 0.002, rel=1e-4)


@pytest.mark.parametrize("kind", STORES)
def test_a_run_starts_at_any_state_of_charge(kind):
    store, sheet = shared_rig(kind)
    assert sheet.simulate([0, 1], initial=store.initial(0.4), step=1)[store.state_of_charge] == pytest.approx(
        0.4, abs=0.01
    )
    with pytest.raises(CspError, match="at most 1"):
        store.initial(40)


def test_indirect_storage_is_sized_from_the_tanks_temperatures():
    store, sheet = shared_rig("indirect")
    run = day(store, sheet, charging=0.5)  # half the limit is the rated flow
    assert run[store.inner.active_mass][0] == pytest.approx(3.6e12 / (88 * (1443 + 0.172 * 342)), rel=1e-6)  # 27,240 t
    assert run[store.inner.charge.inlet.T][0] == pytest.approx(273.15 + 386, abs=0.01)
    assert run[store.charge.outlet.T][0] == pytest.approx(273.15 + 303, abs=0.5)  # but for the oil's rising cp


def test_a_thermocline_stops_at_its_cut_offs():
    store, sheet = shared_rig("salt thermocline")
    run = day(store, sheet)
    assert 332 + 0.25 * 268 < run[store.charge.outlet.T][1] - 273.15 < 332 + 268 / 3
    assert 600 - 268 / 3 < run[store.discharge.outlet.T][-1] - 273.15 < 600 - 0.25 * 268


def test_an_idle_thermocline_is_kept_from_freezing_by_its_heater():
    store, sheet = rig("salt thermocline")
    store.fix({"bed.loss_coefficient": 50})
    weeks = sheet.simulate([0, 1e6], initial=store.initial(0), step=1e4)
    assert weeks[store.heater_power][-1] == pytest.approx(weeks[store.heat_loss][-1], rel=1e-3)
    store.fix({"heater_margin": 0})
    with pytest.raises(LimitError, match="freezes"):
        sheet.simulate([0, 1e6], initial=store.initial(0), step=1e4)


def test_cold_oil_freezes_the_salt_only_if_it_flows():
    store, sheet = rig("indirect")
    sheet.fix({store.charge.inlet.T: "100 degC"})
    assert day(store, sheet, charging=0)[store.inner.hot.temperature].min() > 600
    with pytest.raises(LimitError, match="solar salt"):
        day(store, sheet)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"cold_temperature": "600 degC"}, "below cold_temperature"), ({"hot.height": 1}, "too low")],
)
def test_an_impossible_design_is_refused(change, message):
    store, sheet = rig("direct")
    store.fix(change)
    with pytest.raises(CspError, match=message):
        day(store, sheet)


def test_bad_parts_are_refused():
    with pytest.raises(CspError, match="medium must be"):
        TwoTankStore("store", "salt")
    with pytest.raises(CspError, match="hours cannot be"):
        TwoTankStore("store", SolarSalt(), hours=0)
    with pytest.raises(CspError, match="needs a store"):
        IndirectStore("store", TherminolVP1(), SolarSalt())
    with pytest.raises(CspError, match="boils"):
        IndirectStore("store", CO2(), TwoTankStore("tanks", SolarSalt()))
