"""The benchmark's measurements. Each runs in a process of its own, and prints its figures as JSON."""

from __future__ import annotations

import json
import os
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

REFERENCE = Path(os.environ.get("CSPMODELS_REFERENCE_DATA", ""))
WEATHER = REFERENCE / "weather" / "daggett_723815_tmy3.csv"
LCOE = "lcoe_real_usd_kWh"


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least CPU time of some work, and its result. A shared machine only ever adds to a time."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        result = work()
        times.append(time.process_time() - started)
    return min(times), result


def sam(**changes: Any) -> dict[str, float]:
    sys.path.insert(0, str(REFERENCE / "sam"))
    sys.dont_write_bytecode = True
    import sam_trough

    inputs = sam_trough.inputs(changes.pop("loops", 88)) | changes
    return {"cpu": min(sam_trough.run(WEATHER, inputs)["cpu_s"] for _ in range(3))}


def trough(gradient: str | None = None, weather: Any = WEATHER, **changes: Any) -> Any:
    from cspmodels.flowsheets import run

    return run("trough", "sam", weather, gradient, **changes)


def year(**changes: Any) -> dict[str, float]:
    import cspmodels.weather  # noqa: F401  imports are timed by the whole command

    first, _ = timed(lambda: trough(**changes))
    cpu, report = timed(lambda: trough(**changes), 3)
    return {"first": first, "cpu": cpu, "net": report.results["net_energy_GWh"]}


def gradient(**changes: Any) -> dict[str, float]:
    from cspmodels.flowsheets import catalogue

    exact = trough(LCOE, **changes)
    plain, both = timed(lambda: trough(**changes), 5)[0], timed(lambda: trough(LCOE, **changes), 5)[0]
    kinds, values = catalogue.find("trough").parameters, exact.parameters
    # A central difference needs room on both sides.
    names = [key for key in exact.gradient if kinds[key].bounds[0] < values[key] < kinds[key].bounds[1] and values[key]]
    differences = []
    for key in names:
        up, down = (trough(**changes | {key: values[key] * (1 + sign * 1e-5)}).results[LCOE] for sign in (1, -1))
        differences.append((up - down) / 2e-5)
    accurate = trough(LCOE, integrator="adaptive", **changes)
    ours, theirs = (np.array([report.gradient[key] * values[key] for key in names]) for report in (exact, accurate))
    return {
        "parameters": len(exact.gradient),
        "compared": len(names),
        "runs": both / plain,
        "from_differences": float(np.linalg.norm(ours - differences) / np.linalg.norm(ours)),
        "from_adaptive": float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs)),
        "adaptive_net": accurate.results["net_energy_GWh"],
    }


def tower() -> dict[str, float]:
    """SAM's default tower keeps its layout, so that SolarPILOT computes only its efficiencies and flux maps."""
    from PySAM import TcsmoltenSalt

    from cspmodels.flowsheets import run

    model = TcsmoltenSalt.default("MSPTSingleOwner")
    model.SolarResource.solar_resource_file = file = str(WEATHER.with_name("daggett_tmy3_sam.csv"))
    run("tower", "salt", file, "lcoe_usd_kWh")  # warms the caches
    return {
        "sam": timed(model.execute, 3)[0],
        "year": timed(lambda: run("tower", "salt", file), 3)[0],
        "gradient": timed(lambda: run("tower", "salt", file, "lcoe_usd_kWh"), 3)[0],
    }


def cycle() -> dict[str, float]:
    from tespy_cycle import Cycle

    from cspmodels.flowsheets import build

    plant = build("rankine")
    plant.solve()
    with tempfile.TemporaryDirectory() as folder:
        peer, flows = Cycle(Path(folder) / "design.json"), (0.9, 0.8, 0.7, 0.6, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
        rounds = [[(flow, *peer.off_design(flow)) for flow in flows] for _ in range(3)]
        pairs = min(rounds, key=lambda points: sum(cpu for _, cpu, _ in points))

    def ours(flow: float) -> float:
        plant.fix({"flow_fraction": flow})
        return plant.solve()["generator.shaft.power"]

    cpu, powers = timed(lambda: [ours(flow) for flow, _, _ in pairs], 3)
    gap = max(abs(power / theirs - 1) for power, (_, _, theirs) in zip(powers, pairs, strict=True))
    return {"cpu": cpu / len(pairs), "tespy": statistics.mean(pair[1] for pair in pairs), "gap": gap}


def random_points() -> dict[str, int]:
    from cspmodels import LimitError, SolveError
    from cspmodels.flowsheets import build

    plant, counts = build("rankine"), Counter(solved=0, refused=0, failed=0)
    design = plant.solve()
    for flow, celsius, bar in np.random.default_rng(0).uniform((0.3, 290, 0.03), (1, 390, 1), (1000, 3)):
        plant.restore(design)
        plant.solve()
        plant.fix({"flow_fraction": flow, "inlet.T": celsius + 273.15, "condenser.inlet.p": bar * 1e5})
        try:
            plant.solve()
            counts["solved"] += 1
        except SolveError as error:
            counts["refused" if isinstance(error, LimitError) else "failed"] += 1
    return counts


def scaled(segments: int = 4, years: int = 1) -> dict[str, float]:
    """One run. The caller times the whole process, from an empty cache."""
    import dataclasses

    import pandas as pd

    from cspmodels.weather import read_weather

    weather = read_weather(WEATHER)
    data = pd.concat([weather.data] * years)
    data.index = pd.date_range(data.index[0], periods=len(data), freq="h")
    return {"net": trough(weather=dataclasses.replace(weather, data=data), segments=segments).results["net_energy_GWh"]}


def optimisation() -> dict[str, Any]:
    from cspmodels.flowsheets import optimize

    loops = {
        site: optimize("trough", weather=site, minimize=LCOE, vary={"loops": (40, 240)})
        for site in ("daggett", "tampa")
    }
    box = {
        "loops": (50, 160),
        "row_spacing": (10, 30),
        "outlet_temperature": (633, 668),
        "live_steam_pressure": (60e5, 120e5),
        "reheat_ratio": (0.1, 0.35),
    }
    starts = []
    for share in (0.15, 0.5, 0.85):
        start = {key: low + share * (high - low) for key, (low, high) in box.items()}
        cpu, report = timed(lambda start=start: optimize("trough", minimize=LCOE, vary=box, **start))
        starts.append((cpu, report.results[LCOE], report.optimum.converged))
    times, costs, converged = zip(*starts, strict=True)
    found = {site: report.parameters["loops"] for site, report in loops.items()}
    return found | {"cpu": max(times), "spread": max(costs) / min(costs) - 1, "converged": sum(converged)}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](**json.loads(sys.argv[2]))))
