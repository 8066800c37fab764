"""What holds for every medium, at any state in its range."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cspmodels.media import CO2, FLUIDS, Air, Argon, ConstantCpLiquid, Hydrogen, MoistAir, Water, fluid

#: How to make each, and the pressures (Pa) and temperatures (K) to try; None for its own range.
MEDIA = {name: (lambda name=name: fluid(name), (1e5, 4e6), None) for name in FLUIDS}
MEDIA |= {kind.__name__: (kind, (5e4, 1e6), (260, 800)) for kind in (Air, Argon, Hydrogen)}
MEDIA |= {"moist air": (lambda: MoistAir(0.01), (7e4, 1.1e5), (290, 400))}
MEDIA |= {"constant cp": (ConstantCpLiquid, (1e5, 1e6), (280, 360))}
MEDIA |= {"water": (Water, (1e4, 4.2e7), (280, 1020)), "CO2": (CO2, (1e6, 4.2e7), (250, 1020))}
shares = st.floats(0.01, 0.99)


@pytest.mark.parametrize("name", MEDIA)
@given(by_pressure=shares, by_temperature=shares)
def test_the_properties_agree_with_each_other(name, by_pressure, by_temperature):
    make, pressures, temperatures = MEDIA[name]
    medium = make()
    (p0, p1), (T0, T1) = pressures, temperatures or medium.T_range
    p, T = p0 * (p1 / p0) ** by_pressure, T0 + (T1 - T0) * by_temperature
    h = float(medium.h_pT(p, T))
    T_back, s, rho, cp, mu, k = (float(getattr(medium, key)(p, h)) for key in ("T", "s", "rho", "cp", "mu", "k"))
    assert T_back == pytest.approx(T, abs=5e-3) and min(rho, cp, mu, k) > 0
    assert float(medium.h_ps(p, s)) == pytest.approx(h, abs=1)
    rise = [float(of(p, h + 1)) - float(of(p, h - 1)) for of in (medium.T, medium.s)]
    assert rise[0] == pytest.approx(2 / cp, rel=0.01)  # dh = cp dT
    assert rise[1] == pytest.approx(2 / T, rel=1e-2 if name in FLUIDS else 1e-3)  # dh = T ds; see Liquid
