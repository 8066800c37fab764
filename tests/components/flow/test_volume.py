import numpy as np
import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels.components import Volume
from cspmodels.media import ConstantCpLiquid

CAPACITY_RATE, UA = 2 * 4000, 500
STEADY = (CAPACITY_RATE * 350 + UA * 290 + 1e4) / (CAPACITY_RATE + UA)


@pytest.fixture
def sheet():
    volume = Volume("volume", mass=1000, UA=UA, ambient_temperature=290, heat=1e4)
    return alone(volume, {"inlet.m": 2, "inlet.p": 2e5, "inlet.T": 350}, medium=ConstantCpLiquid(cp=4000))


def test_its_steady_state_balances_flow_heat_and_loss(sheet):
    solution = sheet.solve()
    assert solution["volume.outlet.T"] == pytest.approx(STEADY)
    assert_conserves(solution, sheet.volume, 1e4 - solution["volume.heat_loss"])
    assert_derivatives(sheet, ["volume.outlet.T"], ["volume.UA", "volume.inlet.m", "volume.heat"])


def test_it_approaches_that_state_exponentially(sheet):
    times = np.linspace(0, 1500, 6)
    run = sheet.simulate(times, initial={"volume.outlet.T": 300})
    expected = STEADY + (300 - STEADY) * np.exp(-times * (CAPACITY_RATE + UA) / (1000 * 4000))
    assert run["volume.outlet.T"] == pytest.approx(expected, abs=2e-3)


def test_with_no_flow_it_stores_what_it_gains(sheet):
    sheet.fix({"volume.inlet.m": 0})
    run = sheet.simulate([0, 3600], initial={"volume.outlet.T": 350})
    stored = run["volume.stored_energy"]
    assert stored[-1] - stored[0] == pytest.approx(1e4 * 3600 - run.integral("volume.heat_loss"), rel=1e-8)
