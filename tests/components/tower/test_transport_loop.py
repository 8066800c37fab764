import numpy as np
import pytest

from cspmodels import Flowsheet
from cspmodels.components import Heater, TransportLoop
from cspmodels.media import SolarSalt

HOUR = 3600


def night_and_morning(rated_loss=2.9e6, returning="288 degC"):
    sheet = Flowsheet()
    loop = sheet.add(TransportLoop("loop", hot_temperature="565 degC", cold_temperature="288 degC", pressure="10 bar"))
    loop.fix({"rated_heat": 9e8, "rated_loss": rated_loss, "rated_dp": 26e5})
    user = sheet.add(Heater("user"))
    sheet.connect(loop, user, loop, medium=SolarSalt())
    sheet.fix({"user.outlet.T": returning})
    heat = [1.0] * 16 + [9e8] * 8
    return sheet.simulate(
        HOUR * np.arange(25), {loop.heat: heat}, initial={loop.lack: 0, loop.cold_offset: 0}, step=900
    )


def test_a_nights_loss_is_made_good_in_the_morning():
    run = night_and_morning()
    cooled = 2.9e6 * 1e6 * (1 - np.exp(-16 * HOUR / 1e6))  # a lump with a time constant of 1e6 s
    assert -run["loop.stored_energy"][16] == pytest.approx(cooled, rel=1e-4)
    assert -run["user.heat"][-1] == pytest.approx(9e8 - 2.9e6, rel=1e-4)
    assert run["loop.outlet.T"][-1] == pytest.approx(838.15)
    assert run["loop.pump_power"][-1] == pytest.approx(2150 * 26e5 / (1907 * 0.85), rel=0.03)


def test_energy_is_conserved_with_a_warm_return():
    run = night_and_morning(returning="330 degC")
    kept = run.integral("loop.heat") + run.integral("user.heat") - run.integral("loop.heat_loss")
    assert kept == pytest.approx(run["loop.stored_energy"][-1], rel=1e-6)
    assert run["loop.tower_temperature"][-1] == pytest.approx(603.15)


def test_the_derivative_matches_a_difference():
    run, (up, down) = night_and_morning(), (night_and_morning(2.9e6 + d).integral("user.heat") for d in (1e4, -1e4))
    slope = run.derivative(run.link("user.heat", integrated=True), "loop.rated_loss")
    assert slope == pytest.approx((up - down) / 2e4, rel=1e-4)
