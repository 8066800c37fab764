import numpy as np
import pytest
from ladder import alone

from cspmodels import CspError, LimitError
from cspmodels.components import Tank
from cspmodels.media import ConstantCpLiquid, SolarSalt, Water

LIQUID = ConstantCpLiquid(cp=1500, density=2000)
STILL = {"inlet.m": 0, "outlet.m": 0, "inlet.p": 1e5, "inlet.T": 600}
#: A floor of 1 m², so that a metre holds 2,000 kg.
DIAMETER = (4 / np.pi) ** 0.5


def small(medium=LIQUID, **fixed):
    tank = Tank("tank", medium, diameter=DIAMETER, **fixed)
    return tank, alone(tank, STILL)


def test_filling_mixes_by_mass_and_draining_keeps_the_temperature():
    tank, sheet = small(bridging=0)
    flows = {tank.inlet.m: [2, 0], tank.outlet.m: [0, 3]}
    run = sheet.simulate([0, 3000, 4000], flows, initial={tank.level: 1, tank.temperature: 400}, step=500)
    assert run[tank.level] == pytest.approx([1, 4, 2.5])
    assert run[tank.outlet.T] == pytest.approx([400, 550, 550])


def test_start_up_heat_is_never_lost_from_the_balance():
    tank, sheet = small(bridging=0, count=1e8 / (1500 * 2000))  # 100 MJ/K
    tank.fix({"inlet.m": 10, "outlet.m": 10})
    tank.free("inlet.T")
    sheet.equation("10 MW absorbed", tank.inlet.h, tank.outlet.h + 1e6)
    run = sheet.simulate([0, 1500], initial={tank.level: 1, tank.temperature: "150 degC"}, step=1500)
    assert run[tank.temperature][-1] == pytest.approx(573.15)
    assert np.diff(run[tank.stored_energy]) == pytest.approx(15e9)


def test_the_heater_holds_idle_salt_above_freezing_and_the_balance_closes():
    tank, sheet = small(SolarSalt(), height=2, insulation=0.05)
    start, days = {tank.level: 1, tank.temperature: "290 degC"}, 86400 * np.arange(4)
    run = sheet.simulate(days, initial=start, step=1800)
    assert run[tank.temperature][-1] == pytest.approx(273.15 + 265, abs=0.2)  # half on, in a band of 10 K
    assert run[tank.heater.heat][-1] == pytest.approx(run[tank.heat_loss][-1])
    net = run.integral(tank.heater.heat) - run.integral(tank.heat_loss)
    assert run[tank.stored_energy][-1] - run[tank.stored_energy][0] == pytest.approx(net, rel=1e-6)

    tank.fix({"heater_margin": 0})
    with pytest.raises(LimitError, match="238"):
        sheet.simulate(days, initial=start, step=1800)


def test_a_level_out_of_bounds_is_reported():
    tank, sheet = small(height=2)
    start = {tank.level: 1, tank.temperature: 600}
    assert "below its heel" in sheet.simulate([0, 1500], {tank.outlet.m: [1]}, initial=start, step=500).warnings[0]
    with pytest.raises(LimitError, match="runs dry"):
        sheet.simulate([0, 2700], {tank.outlet.m: [1]}, initial=start, step=900)
    with pytest.raises(LimitError, match="overflows"):
        sheet.simulate([0, 2700], {tank.inlet.m: [1]}, initial=start, step=900)


def test_only_a_liquid_is_held():
    with pytest.raises(CspError, match="holds a liquid"):
        Tank("tank", Water())
