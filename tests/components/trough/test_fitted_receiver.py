import pytest
from ladder import assert_conserves, assert_derivatives

from cspmodels import CspError, Flowsheet
from cspmodels.components import Ambient, FittedReceiver, HeatLossFit, TroughLoop
from cspmodels.media import fluid


@pytest.mark.parametrize(
    ("htf", "loop"), [("vp1", {}), ("hitec", {"annulus": "air", "coating": "cermet", "collector": "ls2"})]
)
def test_the_fit_stands_in_for_its_detailed_model(htf, loop):
    fit, sheet = HeatLossFit.of(htf, **loop), Flowsheet()
    sky = sheet.add(Ambient("sky", dni=800, wind_speed=3))  # not a point of the fit
    parts = (
        sheet.add(FittedReceiver("fit", fit, sky, beam=800)),
        sheet.add(TroughLoop("loop", sky, collectors=None, **loop)),
    )
    for part in parts:
        sheet.connect(part, medium=fluid(htf))
        part.fix({"length": 100, "inlet.m": 8, "inlet.T": 600, "inlet.p": 2e6})
    state = sheet.solve()
    assert fit.rms_error < 0.02 * state["fit.heat_loss"] / 100
    assert state["fit.heat_loss"] == pytest.approx(state["loop.absorber_loss"], rel=0.015)
    assert state["fit.outlet.T"] == pytest.approx(state["loop.outlet.T"], abs=0.1)
    assert_conserves(state, sheet.fit, state["fit.absorbed"] - state["fit.heat_loss"])
    assert_derivatives(sheet, ["fit.outlet.T"], ["fit.beam", "sky.wind_speed", "fit.inlet.m"], rel=1e-4)
    sheet.fix({"fit.inlet.T": 419 if htf == "hitec" else 300, "fit.beam": 0, "fit.length": 1})
    assert "outside the fit's range" in sheet.solve().warnings[0]


def test_the_form_has_eight_coefficients():
    with pytest.raises(CspError, match="8 coefficients"):
        HeatLossFit((1, 2), 0.35, 4)
