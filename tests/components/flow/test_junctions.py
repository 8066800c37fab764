import pytest
from ladder import alone, assert_conserves, assert_derivatives

from cspmodels import CspError, Flowsheet, LimitError
from cspmodels.components import Mixer, Sink, Source, Splitter, Valve
from cspmodels.media import ConstantCpLiquid, TherminolVP1

STREAMS = {"inlet1.m": 1.0, "inlet1.T": 300.0, "inlet1.p": 3e5, "inlet2.m": 3.0, "inlet2.T": 340.0}


def test_a_mixer_gives_the_mean_weighted_by_flow():
    mixer = Mixer("mixer")
    sheet = alone(mixer, STREAMS, medium=ConstantCpLiquid())
    solution = sheet.solve()
    assert solution[mixer.outlet.T] == pytest.approx(330)
    assert solution[mixer.inlet2.p] == solution[mixer.outlet.p] == 3e5
    assert_conserves(solution, mixer)
    assert_derivatives(sheet, [mixer.outlet.T], [mixer.inlet1.m, mixer.inlet2.T])

    mixer.fix({"inlet1.m": 0, "inlet2.m": 0})
    assert sheet.solve()[mixer.outlet.T] == pytest.approx(320)


def test_a_throttled_mixer_lets_streams_down_but_not_up():
    mixer = Mixer("mixer", throttled=True)
    sheet = alone(mixer, STREAMS | {"inlet2.p": 5e5}, medium=ConstantCpLiquid())
    assert sheet.solve()[mixer.outlet.p] == 3e5
    mixer.fix({"inlet2.p": 2e5})
    with pytest.raises(LimitError, match="inlet2 is 1 bar too low"):
        sheet.solve()


def test_a_splitter_hands_on_the_state_and_the_rest_of_the_flow():
    splitter = Splitter("splitter", outlets=3)
    fixed = {"inlet.m": 5, "inlet.p": 15e5, "inlet.T": 500, "outlet1.m": 1, "outlet2.m": 1.5}
    sheet = alone(splitter, fixed, medium=TherminolVP1())
    solution = sheet.solve()
    assert (solution[splitter.outlet3.m], solution[splitter.outlet3.T]) == pytest.approx((2.5, 500))
    assert_conserves(solution, splitter)
    assert_derivatives(sheet, [splitter.outlet3.m], [splitter.outlet1.m])
    splitter.fix({"outlet1.m": 4})
    with pytest.raises(LimitError, match="the flow is negative"):
        sheet.solve()


def test_parallel_branches_share_a_flow_by_their_resistances():
    sheet = Flowsheet()
    source = sheet.add(Source("source", medium=ConstantCpLiquid(), m=3, T=300))
    splitter, mixer, sink = sheet.add(Splitter("split")), sheet.add(Mixer("mix")), sheet.add(Sink("sink", p="1 bar"))
    for outlet, inlet, resistance in zip(splitter.outlets, mixer.inlets, (1e7, 4e7), strict=True):
        sheet.connect(outlet, sheet.add(Valve(f"to_{inlet.name}", resistance=resistance)), inlet)
    sheet.connect(source, splitter)
    sheet.connect(mixer, sink)
    solution = sheet.solve()
    assert [solution[inlet.m] for inlet in mixer.inlets] == pytest.approx([2, 1])
    assert solution[source.outlet.p] == pytest.approx(1e5 + 1e7 * 2**2 / 996)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Mixer("mixer", inlets=0), "number of inlets"),
        (lambda: Splitter("splitter", outlets=2.5), "number of outlets"),
        (lambda: Source("source", medium="water"), "medium must be"),
        (lambda: Source("source", temperature=300), "temperature"),
        (lambda: Sink("sink", p=-1), "above 0"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(CspError, match=message):
        make()
