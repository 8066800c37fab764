import runpy
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "notebooks" / "brayton.py"


def test_a_component_of_ones_own_solves_and_optimises_in_a_short_script():
    assert len(SCRIPT.read_text("utf-8").splitlines()) < 80
    made = runpy.run_path(str(SCRIPT))
    cycle, design, best = made["cycle"], made["design"], made["best"]
    gained = design[cycle.receiver.inlet.m * (cycle.receiver.outlet.h - cycle.receiver.inlet.h)]
    assert gained + design["cooler.heat"] == pytest.approx(1e7)
    assert best.converged and not best.active and best.results["efficiency"] > design["efficiency"]
    for key, value in best.values.items():
        for factor in (0.98, 1.02):
            cycle.fix(best.values | {key: factor * value})
            assert cycle.solve()["efficiency"] < best.results["efficiency"]
