import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError
from cspmodels.components import Deaerator
from cspmodels.media import Water


def figure_10(**changes):
    """Abengoa 2010."""
    deaerator = Deaerator("deaerator", drains=1)
    state = {"inlet.m": 288.723, "inlet.h": 539.5e3, "steam.p": 6.18e5, "steam.h": 3204.3e3}
    state |= {"drain1.m": 50.795, "drain1.p": 22.3e5, "drain1.h": 706.8e3}
    return alone(deaerator, state | changes, medium=Water()), deaerator


def test_it_draws_the_steam_of_a_published_heat_balance():
    sheet, deaerator = figure_10()
    solution = sheet.solve()
    assert solution[deaerator.steam.m] == pytest.approx(14.893, rel=2e-3)
    assert_conserves(solution, deaerator)
    assert_derivatives(sheet, [deaerator.steam.m], [deaerator.steam.p, deaerator.inlet.h], rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "cause"), [({"drain1.p": 5e5}, "too low"), ({"inlet.h": 700e3}, "deaerator.steam")]
)
def test_it_refuses_a_stream_that_would_run_backwards(changes, cause):
    with pytest.raises(CspError, match=cause):
        figure_10(**changes)[0].solve()
