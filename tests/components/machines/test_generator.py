import pytest
from ladder import alone, assert_derivatives

from cspmodels.components import Generator


def rated(efficiency):
    generator = Generator("generator", efficiency=efficiency)
    sheet = alone(generator, {"shaft.power": 1e8})
    return sheet.off_design(sheet.solve()), generator


@pytest.mark.parametrize("load", [0.25, 0.5, 1.0])
def test_it_follows_padillas_curve(load):
    sheet, generator = rated(0.978)
    generator.fix({"shaft.power": load * 1e8})
    solution = sheet.solve()
    assert solution[generator.power] / (load * 1e8) == pytest.approx(
        0.9 + 0.258 * load - 0.3 * load**2 + 0.12 * load**3
    )
    assert solution[generator.power] + solution[generator.loss] == pytest.approx(load * 1e8)


@pytest.mark.parametrize("load", [0.5, 1.0, 1.05])
def test_its_derivatives_match_differences(load):
    sheet, generator = rated(0.98)
    generator.fix({"shaft.power": load * 1e8})
    assert_derivatives(sheet, [generator.power], [generator.shaft.power, generator.efficiency])


@pytest.mark.parametrize("efficiency", [0.98, 0.999, 1.0])
@pytest.mark.parametrize("load", [1.05, 2.0])
def test_overloaded_it_makes_no_more_than_it_is_given(efficiency, load):
    sheet, generator = rated(efficiency)
    generator.fix({"shaft.power": load * 1e8})
    assert sheet.solve()[generator.loss] >= -1e-6
