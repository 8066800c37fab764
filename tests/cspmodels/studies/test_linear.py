"""Linear models and the exported DAE, against closed forms and the nonlinear model."""

import sys

import casadi as ca
import numpy as np
import pytest
from models import Body, equations_in, sheet_of, simple_cycle

from cspmodels import CspError, Variable, der
from cspmodels.components import Ambient, Source, TroughLoop
from cspmodels.media import TherminolVP1
from cspmodels.studies import export_dae, linearize

INPUTS = ["oil.outlet.m", "ambient.dni", "oil.outlet.T"]
OUTLET, TIMES = "loop.outlet.T", np.arange(0, 901, 30.0)


@pytest.fixture(scope="module")
def loop():
    sheet = sheet_of(ambient := Ambient("ambient"), Source("oil", medium=TherminolVP1(), m=9, p=25e5, T=566))
    sheet.connect("oil", sheet.add(TroughLoop("loop", ambient)))
    return sheet, sheet.solve()


@pytest.mark.parametrize("name", INPUTS)
def test_a_trough_loop_s_linear_model_follows_a_small_step_and_has_its_steady_gain(loop, name):
    sheet, steady = loop
    linear, change = linearize(steady, INPUTS, OUTLET), 0.005 * steady[name]
    true = sheet.simulate(TIMES, {name: steady[name] + change}, initial=steady)[OUTLET] - steady[OUTLET]
    predicted = change * linear.step_response(TIMES)[OUTLET, name].to_numpy()
    assert np.abs(predicted - true).max() < 0.02 * np.abs(true).max()
    assert linear.gain().loc[OUTLET, name] == pytest.approx(steady.derivative(OUTLET, name), rel=1e-8)


def curved():
    """dx/dt = u − z, where z³ + z = x."""
    return equations_in(
        lambda s: [(der(s.x), s.u - s.z), (s.z**3 + s.z, s.x)], x=Variable(), z=Variable(), u=Variable(default=1.0)
    )


def test_the_algebraic_unknowns_are_eliminated_at_any_instant_of_a_run():
    run = curved().simulate([0, 1, 2], {"u": [3, 5]}, initial={"x": 10})
    for time, k in ((0, 0), (1, 1), (None, 2)):
        linear, slope = linearize(run, "u", "z", time=time), 1 / (3 * run["z"][k] ** 2 + 1)
        assert [linear.A.loc["x", "x"], linear.B.loc["x", "u"]] == pytest.approx([-slope, 1])
        assert [linear.C.loc["z", "x"], linear.D.loc["z", "u"]] == pytest.approx([slope, 0])
        assert linear.drift["x"] == pytest.approx(run["u"][k] - run["z"][k])


def test_a_point_may_be_found_by_fixing_the_output():
    sheet = sheet_of(Body("body", heat=None, T=350))
    linear = linearize(sheet.solve(), "body.heat", "body.T")
    assert linear.point == pytest.approx({"body.T": 350, "body.heat": 500})
    assert linear.poles == pytest.approx([-0.01])


def test_a_flowsheet_with_no_states_is_a_gain():
    steady = simple_cycle().solve()
    gain = linearize(steady, "turbine.inlet.T", "turbine.power").gain()
    assert gain.iloc[0, 0] == pytest.approx(steady.derivative("turbine.power", "turbine.inlet.T"))


def test_python_control_gets_the_named_system_or_is_asked_for(monkeypatch):
    linear = linearize(sheet_of(Body("body")).solve(), ["body.heat", "body.ambient"], "body.T")
    with monkeypatch.context() as patch, pytest.raises(CspError, match=r"cspmodels\[control\]"):
        patch.setitem(sys.modules, "control", None)
        linear.to_control()
    pytest.importorskip("control")
    system = linear.to_control()
    assert system["body_T", "body_heat"](0.01j) == pytest.approx(0.1 / (1 + 1j))


def test_another_integrator_gets_our_run_from_the_exported_dae(loop):
    sheet, steady = loop
    dae = export_dae(steady, "oil.outlet.m", OUTLET, "ambient.dni")
    f = ca.Function.deserialize(dae.function.serialize())
    x, z = (ca.SX.sym(key, len(dae.names[key])) for key in "xz")
    ode, alg, y = f(x, z, 8, 900)
    integrator = ca.integrator("idas", "idas", {"x": x, "z": z, "ode": ode, "alg": alg, "quad": y}, 0, 300)
    theirs = integrator(x0=dae.values["x"], z0=dae.values["z"])
    ours = sheet.simulate([0, 300], {"oil.outlet.m": 8, "ambient.dni": 900}, initial=steady)
    assert theirs["xf"].nonzeros() == pytest.approx([ours.state[name] for name in dae.names["x"]], rel=1e-4)
    assert float(theirs["qf"]) == pytest.approx(ours.integral(OUTLET), rel=1e-5)
    assert (dae.names["p"], dae.values["y"]) == (["ambient.dni"], pytest.approx([steady[OUTLET]]))


def test_the_exported_algebraic_equations_hold_at_the_point():
    dae = export_dae(curved().solve(), "u")
    assert (dae.names["z"], dae.values["x"]) == (["z"], pytest.approx([2]))
    assert float(dae.function(2, 1, 1, [])[1]) == pytest.approx(0, abs=1e-12)
    assert abs(float(dae.function(2, 2, 1, [])[1])) > 0.1


def test_mistakes_are_named():
    sheet = sheet_of(Body("body"))
    steady, run = sheet.solve(), sheet.simulate([0, 10])
    level = equations_in(lambda s: [(der(s.x), s.u)], x=Variable(), u=Variable(default=0.0))
    for mistake, message in [
        (lambda: linearize(sheet, "body.heat", "body.T"), "what `solve` or `simulate` returned"),
        (lambda: linearize(steady, "body.loss", "body.T"), "An input must be"),
        (lambda: linearize(steady, "body.T", "body.loss"), "under der"),
        (lambda: linearize(steady, [], "body.T"), "at least one"),
        (lambda: linearize(steady, ["body.heat"] * 2, "body.T"), "twice"),
        (lambda: linearize(run, "body.heat", "body.T", time=7), "nearest is 10 s"),
        (lambda: linearize(level.simulate([0, 1], initial={"x": 1}), "u", "x").gain(), "integrates"),
    ]:
        with pytest.raises(CspError, match=message):
            mistake()
