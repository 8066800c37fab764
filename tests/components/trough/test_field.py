import pytest
from ladder import assert_conserves, assert_derivatives

from cspmodels import Flowsheet
from cspmodels.components import Ambient, Collector, FieldControl, TroughField
from cspmodels.media import TherminolVP1


def field(**loop):
    sheet = Flowsheet()
    part = sheet.add(TroughField("field", sheet.add(Ambient("sky")), segments=2, loop=loop, loops=10))
    sheet.connect(part, medium=TherminolVP1())
    part.fix({"inlet.T": 566, "outlet.p": 15e5})
    return sheet


def test_a_field_of_the_users_own_collectors_conserves_energy():
    sheet = field(collector=Collector("wide", "7.5 m", 2.2, 120, 0.09), coating="ptr70", collectors=4)
    sheet.fix({"field.inlet.m": 120})
    state = sheet.solve()
    assert state["field.aperture"] == pytest.approx(10 * 4 * 7.5 * 120)
    assert state["field.absorbed"] == pytest.approx(36_000 * 950 * 0.7904 * (0.96 * 1.01 * 0.95 + 0.023), rel=1e-3)
    assert_conserves(
        state, sheet.field, state["field.absorbed"] - state["field.receiver_loss"] - state["field.header_loss"]
    )
    assert_derivatives(sheet, ["field.outlet.h", "field.inlet.p"], ["field.loops", "field.inlet.m", "sky.dni"])


@pytest.mark.parametrize(("dni", "most", "flow"), [(700, 200, None), (950, 50, 50), (0, 200, 15)])
def test_control_holds_the_outlet_within_its_limits_of_flow(dni, most, flow):
    sheet = field()
    control = sheet.add(
        FieldControl("control", sheet.field, outlet_temperature=663, least_loop_flow=1.5, most_flow=most)
    )
    sheet.connect(control.flow, sheet.field.inlet.m)
    sheet.connect(control.focus, sheet.field.loop.focus)
    sheet.fix({"field.loop.focus": None, "sky.dni": dni})
    state = sheet.solve()
    if dni:
        assert state["field.loop.outlet.T"] == pytest.approx(663, abs=0.05)
        assert (state["control.focus"] < 0.7) == (flow == most)
        assert_derivatives(sheet, ["control.flow", "control.focus"], ["sky.dni", "field.inlet.T"], rel=1e-3)
    if flow:
        assert state["control.flow"] == pytest.approx(flow)
