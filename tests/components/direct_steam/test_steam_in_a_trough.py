import pytest
from ladder import assert_conserves, assert_derivatives

from cspmodels import Flowsheet
from cspmodels.components import Ambient, BoilingTube, TroughReceiver
from cspmodels.media import Water


def test_water_boils_in_a_trough_receiver_as_in_a_boiling_tube():
    sheet, feed = Flowsheet(), {"inlet.m": 0.7, "inlet.p": 70e5, "inlet.T": 480}
    trough = sheet.add(TroughReceiver("trough", sheet.add(Ambient("air")), segments=6, length=500, sunlight=3700))
    tube = sheet.add(BoilingTube("tube", segments=6, even=False, length=500, diameter=0.066, outer_diameter=0.07))
    for part in (trough, tube):
        sheet.connect(part, medium=Water())
        part.fix(feed)
    for ours, theirs in zip(tube.segments, trough.segments, strict=True):
        sheet.connect(ours.outlet.h, theirs.outlet.h)
    solution = sheet.solve()
    assert solution[trough.inlet.x] < 0 < solution[trough.segments[2].outlet.x] < 1 < solution[trough.outlet.x]
    assert_conserves(solution, trough, solution[trough.absorbed] - solution[trough.heat_loss])
    assert_derivatives(sheet, [trough.outlet.T, trough.outlet.p], [trough.sunlight], rel=1e-4)
    acceleration = 204.6**2 * (
        1 / solution[tube.outlet.rho] - 1 / solution[tube.inlet.rho]
    )  # which a trough leaves out
    assert 70e5 - solution[trough.outlet.p] == pytest.approx(solution[tube.dp] - acceleration, rel=1e-3)
    wall = solution[tube.segments[2].wall_temperature]
    assert solution[trough.segments[2].absorber_temperature] == pytest.approx(wall, abs=0.1)
