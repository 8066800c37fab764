import casadi as ca
import pytest
from models import equations_in, sheet_of, simple_cycle

from cspmodels import POSITIVE, CspError, Variable
from cspmodels.components import Heater, Source
from cspmodels.core import model
from cspmodels.media import TherminolVP1, Water


def test_a_sound_flowsheet():
    found = simple_cycle().diagnose()
    assert found.solved and found.degrees_of_freedom == 0
    assert not (found.open_ports or found.worst_residuals or found.nearly_dependent or found.overdetermined)
    assert str(found).startswith("The flowsheet solves.")


def test_errors_that_cancel_in_the_count():
    both = sheet_of(simple_cycle("a"), simple_cycle("b"))
    both.fix({"a.turbine.power": 1e6, "b.turbine.inlet.m": None})
    found = both.diagnose()
    assert not found.solved and found.degrees_of_freedom == 0
    assert {"a.turbine.power", "a.turbine.inlet.m"} <= set(found.overdetermined)
    assert found.underdetermined and all(path.startswith("b.") for path in found.underdetermined)


def test_a_forgotten_connection_leaves_open_ports_and_freedom():
    plant = simple_cycle()
    plant.disconnect("boiler.outlet")
    plant.connect("turbine", medium=Water())
    found = plant.diagnose()
    assert sorted(found.open_ports) == ["boiler.outlet", "turbine.inlet"]
    assert found.degrees_of_freedom == 2 and "Open ports: " in str(found)


def test_two_media_in_one_circuit():
    sheet = sheet_of(Source("oil", medium=TherminolVP1()), Heater("first"), Heater("second"))
    sheet.connect("oil", "first")
    sheet.connect("second", medium=Water())
    sheet.connect("first", "second")
    found = sheet.diagnose()
    assert found.degrees_of_freedom is None and "VP-1" in found.problem and "ater" in found.problem


def test_no_root_shows_the_worst_residual_and_the_bound():
    found = equations_in(lambda s: [(ca.exp(s.x) + s.x**3, 0.5 * ca.cos(s.x))], x=Variable(bounds=(0, 9))).diagnose()
    assert not found.solved and "x" in found.problem
    found = equations_in(lambda s: [(s.x**2 + ca.cos(s.x), 0.5)], x=Variable(bounds=POSITIVE)).diagnose()
    assert list(found.worst_residuals) == ["equation 1"] and "Furthest from holding" in str(found)


def test_equations_that_say_nearly_the_same():
    def nearly(s):
        return [(s.x**3 + s.y**3, 2), (s.x**3 + (1 + 1e-9) * s.y**3, 2 + 1e-9), (s.z**3, 8)]

    found = equations_in(nearly, x=Variable(), y=Variable(), z=Variable()).diagnose()
    assert sorted(found.nearly_dependent) == ["equation 1", "equation 2"]


def test_a_solution_on_a_bound():
    found = equations_in(lambda s: [(s.x + s.x**3, 2)], x=Variable(nominal=0.5, bounds=(0, 1))).diagnose()
    assert found.solved and found.at_bounds == ["x"]


def test_a_flowsheet_that_is_too_large_is_refused_before_it_is_assembled(monkeypatch):
    monkeypatch.setattr(model, "MOST_QUANTITIES", 20)
    with pytest.raises(CspError, match="the most is 20"):
        simple_cycle().solve()
