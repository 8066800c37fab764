import pytest
from CoolProp.CoolProp import PropsSI
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError
from cspmodels.components import Heater
from cspmodels.media import Water

FEED = {"inlet.m": 2.0, "inlet.p": 5e6, "inlet.T": 400.0}


def test_it_boils_and_superheats_with_a_pressure_loss():
    heater = Heater("heater", dp="2 bar")
    sheet = alone(heater, FEED | {"outlet.T": 700.0}, medium=Water())
    solution = sheet.solve()
    rise = PropsSI("H", "P", 4.8e6, "T", 700, "Water") - PropsSI("H", "P", 5e6, "T", 400, "Water")
    assert solution[heater.heat] == pytest.approx(2 * rise, rel=1e-5)
    assert_conserves(solution, heater, solution[heater.heat])
    assert_derivatives(sheet, [heater.heat], [heater.dp, heater.outlet.T, heater.inlet.m], rel=1e-4)


def test_it_cannot_take_more_heat_than_the_stream_has():
    with pytest.raises(CspError, match="lower limit"):
        alone(Heater("cooler", heat=-2e6), FEED, medium=Water()).solve()
