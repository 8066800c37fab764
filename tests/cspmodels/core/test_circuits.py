import itertools

import pytest

from cspmodels import Flowsheet
from cspmodels.components import Heater, Mixer, Splitter
from cspmodels.core import circuits
from cspmodels.media import ConstantCpLiquid


def spread(sheet, known):
    model = sheet._model
    flows = circuits.spread(model.ports, model.merged, {model.merged[port.m]: flow for port, flow in known.items()})
    return {port: flows[model.merged[port.m]] for port in model.ports if flows}


def test_branches_start_alike_however_deep_in_a_header_they_lie():
    sheet = Flowsheet()
    tees = [sheet.add(Splitter(f"tee{i}")) for i in range(4)]
    for tee, following in itertools.pairwise(tees):
        sheet.connect(tee.outlet2, following, medium=ConstantCpLiquid())
    flows = spread(sheet, {tees[0].inlet: 10.0})
    assert [flows[tee.outlet1] for tee in tees] == pytest.approx([2] * 4)


def test_a_circle_of_unknown_flows_gives_no_guess():
    sheet = Flowsheet()
    mixer, splitter, back = sheet.add(Mixer("mixer")), sheet.add(Splitter("splitter")), sheet.add(Heater("back"))
    sheet.connect(mixer, splitter, medium=ConstantCpLiquid())
    sheet.connect(splitter.outlet1, back, mixer.inlet1)
    assert spread(sheet, {mixer.inlet2: 1.0}) == {}
