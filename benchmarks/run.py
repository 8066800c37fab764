"""Time cspmodels beside NREL's SAM and TESPy, and print the table of docs/performance.md.

    pip install ".[benchmarks]"
    CSPMODELS_REFERENCE_DATA=... python benchmarks/run.py [SECTION...]

Times are CPU seconds, a compiler's included; memory is the peak resident size. It needs Linux or macOS.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cases import WEATHER

Rows = Iterator[tuple[str, str, str]]
COMMAND = ["-m", "cspmodels.flowsheets.cli", "run", "trough", "--preset", "sam", "--weather", str(WEATHER), "--json"]
STORAGE = {"loops": 120, "storage_hours": 6}


def process(arguments: list[str], cold: bool = False, **environment: str) -> SimpleNamespace:
    """Run Python. The result has what it printed, and the `whole` CPU time and peak `memory` in MB."""
    with tempfile.TemporaryDirectory() as empty:
        environment |= {"OPENBLAS_NUM_THREADS": "1"} | ({"CSPMODELS_CACHE_DIR": empty} if cold else {})
        child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, env=os.environ | environment)
        printed = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    memory = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return SimpleNamespace(**json.loads(printed), whole=usage.ru_utime + usage.ru_stime, memory=memory)


def case(name: str, cold: bool = False, compiler: bool = True, **options: Any) -> SimpleNamespace:
    arguments = [str(Path(__file__).with_name("cases.py")), name, json.dumps(options)]
    return process(arguments, cold, **({} if compiler else {"CSPMODELS_COMPILE": "0"}))


def against(cpu: float, sam: float) -> tuple[str, str]:
    return f"{cpu:.2f} s", f"{sam / cpu:.1f} times faster than SAM"


def year(sam: float, **changes: Any) -> Rows:
    case("year", **changes)  # warms the caches
    compiled, interpreted = case("year", **changes), case("year", compiler=False, **changes)
    yield "A year, compiled", *against(compiled.cpu, sam)
    yield "A year, with no compiler", *against(interpreted.cpu, sam)
    yield "The first year in a process, which assembles the plant", *against(compiled.first, sam)
    slopes = case("gradient", **changes)
    yield "Net energy, against the adaptive integrator's", f"{compiled.net / slopes.adaptive_net - 1:+.2%}", ""
    yield f"A year with its gradient by {slopes.parameters} parameters", f"{slopes.runs:.2f} years", ""
    yield f"That gradient, against central differences in {slopes.compared}", f"{slopes.from_differences:.1e}", ""
    yield "That gradient, against the adaptive integrator's", f"{slopes.from_adaptive:.2%}", ""


def storage(sam: float) -> Rows:
    peer = case("sam", loops=STORAGE["loops"], tshours=STORAGE["storage_hours"]).cpu
    yield "With 120 loops and 6 hours of storage: SAM's execute()", f"{peer:.1f} s", ""
    yield from ((f"With storage: {name[0].lower()}{name[1:]}", *rest) for name, *rest in year(peer, **STORAGE))


def tower(sam: float) -> Rows:
    run = case("tower")
    yield "Tower: SAM's execute()", f"{run.sam:.1f} s", ""
    yield "Tower: a year", *against(run.year, run.sam)
    yield "Tower: a year with the gradient of its cost of energy", *against(run.gradient, run.sam)


def command(sam: float) -> Rows:
    process(COMMAND)
    warm = min((process(COMMAND) for _ in range(3)), key=lambda run: run.whole)
    for caches, run in (("warm", warm), ("empty", process(COMMAND, cold=True))):
        time, ratio = against(run.whole, sam)
        yield f"The whole command, {caches} caches", f"{time}, {run.memory:.0f} MB", ratio


def cycle(sam: float) -> Rows:
    run, points = case("cycle"), case("random_points")
    beside = f"{run.tespy / run.cpu:.0f} times faster than TESPy, whose power is within {run.gap:.1%}"
    yield "An off-design point of the steam cycle", f"{run.cpu * 1e3:.2f} ms", beside
    counts = f"{points.solved} solved, {points.refused} refused by a named limit, {points.failed} failed"
    yield "1,000 random off-design points", counts, ""


def scaling(sam: float) -> Rows:
    base = case("scaled", cold=True)
    for name, options in (("Ten times the receiver segments", {"segments": 40}), ("Ten years", {"years": 10})):
        run = case("scaled", cold=True, **options)
        ratios = f"{run.whole / base.whole:.1f} times the time, {run.memory / base.memory:.1f} times the memory"
        yield f"{name}, from empty caches", f"{run.whole:.1f} s, {run.memory:.0f} MB", ratios


def optimisation(sam: float) -> Rows:
    run = case("optimisation")
    yield "The best number of loops, Daggett and Tampa", f"{run.daggett:.1f} and {run.tampa:.1f}", "Padilla: 88 and 136"
    agreement = f"{run.converged} of 3 starts converge, to costs within {run.spread:.1e}"
    yield (
        "Five variables, the slowest of three starts",
        f"{run.cpu:.1f} s",
        f"{run.cpu / sam:.2f} SAM runs; {agreement}",
    )


def main() -> None:
    sections = {each.__name__: each for each in (year, command, cycle, scaling, optimisation, storage, tower)}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"There is no section {unknown.pop()}. Choose from: {', '.join(sections)}.")
    if not WEATHER.is_file():
        sys.exit("CSPMODELS_REFERENCE_DATA must name the reference data, which has the weather and SAM's plant.")
    sam = case("sam")
    print("| Measurement | Figure | Comparison |\n| --- | --- | --- |")
    print(f"| SAM's execute() | {sam.cpu:.1f} s, {sam.memory:.0f} MB | |", flush=True)
    for name in sys.argv[1:] or sections:
        for row in sections[name](sam.cpu):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
