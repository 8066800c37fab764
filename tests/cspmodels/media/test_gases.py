import pytest
from CoolProp.CoolProp import PropsSI
from CoolProp.HumidAirProp import HAPropsSI
from ladder import alone

from cspmodels import CspError, LimitError
from cspmodels.components import Heater
from cspmodels.media import Air, Argon, Hydrogen, MoistAir
from cspmodels.media import psychrometrics as air


@pytest.mark.parametrize("T", [250, 450, 900])
@pytest.mark.parametrize("gas", [Air, Argon, Hydrogen])
def test_gases_match_coolprop(gas, T, p=1e5):
    medium, name = gas(), gas.__name__
    h = medium.h_pT(p, T)
    ours = [float(f(p, h)) for f in (medium.rho, medium.cp, medium.mu, medium.k)]
    assert ours == pytest.approx([PropsSI(key, "T", T, "P", p, name) for key in "DCVL"], rel=0.012)
    compressed = PropsSI("T", "S", PropsSI("S", "T", T, "P", p, name), "P", 1.15 * p, name)
    assert medium.T(p, medium.h_isentropic(p, h, 1.15 * p)) == pytest.approx(compressed, abs=0.2)


def test_moist_air_and_its_dew_point():
    medium = MoistAir(0.02)
    h = medium.h_pT(1e5, 310)
    assert 1 / medium.rho(1e5, h) == pytest.approx(HAPropsSI("Vha", "T", 310, "P", 1e5, "W", 0.02), rel=1e-3)
    assert medium.cp(1e5, h) == pytest.approx(HAPropsSI("Cha", "T", 310, "P", 1e5, "W", 0.02), rel=3e-3)
    with pytest.raises(LimitError, match="dew point"):
        alone(Heater("duct"), {"inlet.m": 1, "inlet.p": 1e5, "inlet.T": 295, "heat": 0}, medium=medium).solve()
    with pytest.raises(CspError, match="humidity_ratio"):
        MoistAir(-0.1)


@pytest.mark.parametrize(
    ("T", "dew_point", "p"), [(283, 280, 1e5), (318, 275, 0.9e5), (305, 300, 1.02e5), (328, 328, 0.7e5)]
)
def test_psychrometrics_match_coolprop(T, dew_point, p):
    w = air.saturated_humidity(dew_point, p)
    theirs = {key: HAPropsSI(key, "T", T, "P", p, "D", dew_point) for key in "WHVB"}
    assert [w, air.enthalpy(T, w), air.specific_volume(T, w, p)] == pytest.approx([theirs[k] for k in "WHV"], rel=3e-3)
    assert air.wet_bulb(T, w, p) == pytest.approx(theirs["B"], abs=0.03)
    assert air.dry_bulb(air.wet_bulb(T, w, p), w, p) == pytest.approx(T, abs=1e-4)
