import math

import pytest
from ladder import assert_derivatives

from cspmodels import CspError, Flowsheet, LimitError
from cspmodels.components import Ambient, Routing, TubeScreen
from cspmodels.symbolic import STEFAN_BOLTZMANN


def screen(rows, **fixed):
    sheet = Flowsheet()
    sizes = {"area": 50, "height": 12, "outer_diameter": 0.0267, "pitch": 0.0332, "flux": 3e5}
    temperatures = {f"temperature{n + 1}": 600 + 100 * n for n in range(rows)}
    sheet.add(TubeScreen("screen", sheet.add(Ambient("air")), rows=rows, **sizes | temperatures | fixed))
    return sheet


@pytest.mark.parametrize("rows", [1, 2])
def test_the_light_is_all_accounted_for(rows):
    sheet = screen(rows)
    solution, part = sheet.solve(), sheet.screen
    ends = [*part.heats, part.reflection_loss, part.emission_loss, part.convection_loss]
    assert min(solution[end] for end in ends[rows:]) > 0
    assert sum(solution[end] for end in ends) == pytest.approx(50 * 3e5, rel=1e-12)
    assert_derivatives(sheet, part.heats, [part.pitch, part.emittance, part.temperatures[-1], "air.wind_speed"])


def test_one_row_is_hottels_equivalent_grey_plane():
    ratio, T = 2, 800
    solution = screen(1, pitch=ratio * 0.0267, temperature1=T, emittance=0.8).solve()
    direct = 0.6576  # Hottel's chart
    plane = 1 / (1 / (direct * (2 - direct)) + ratio / math.pi * (1 / 0.8 - 1))
    around = (solution["air.sky_temperature"] ** 4 + 308.15**4) / 2
    assert solution["screen.heat1"] + solution["screen.convection_loss"] == pytest.approx(
        50 * plane * (3e5 - STEFAN_BOLTZMANN * (T**4 - around)), rel=1e-4
    )


def test_bad_screens_are_refused():
    with pytest.raises(LimitError, match="overlap"):
        screen(1, pitch=0.02).solve()
    with pytest.raises(CspError, match="one row of tubes or two"):
        screen(3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((("outer1", "outer1"),), "each panel once"),
        ((("outer1", "middle1"),), "cannot be routed"),
        ((("inner2", "outer2"),), "every sector"),
        (((),), "main circuit"),
        ((("outer1",), (), ("inner1",)), "stainless"),
    ],
)
def test_bad_routings_are_refused(arguments, message):
    with pytest.raises(CspError, match=message):
        Routing(*arguments)
