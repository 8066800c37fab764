"""The `rankine` flowsheet's cycle, built in TESPy, so that the two can be timed on the same off-design points."""

from __future__ import annotations

import itertools
import time
from pathlib import Path
from typing import Any

import numpy as np
from tespy import components as parts
from tespy.connections import Connection
from tespy.networks import Network
from tespy.tools.characteristics import CharLine

from cspmodels.flowsheets import build

LOADS = np.linspace(0.05, 1.5, 60)


class Cycle:
    """The same topology and part-load laws. TESPy needs start values and extraction pressures, and gets ours."""

    def __init__(self, design_file: Path) -> None:
        self.ours = build("rankine").solve()
        self.network = Network(iterinfo=False)
        self.streams: dict[str, Connection] = {}
        self._machines()
        self._exchangers()
        self._steam()
        self._feedwater()
        self._oil()
        self.network.add_conns(*self.streams.values())
        self.network.solve("design")
        self.design = str(design_file)
        self.network.save(self.design)
        self.rated = {name: self.streams[name].m.val_SI for name in ("inlet", "reheater.hot.inlet")}

    def join(self, source: Any, outlet: int, target: Any, inlet: int, like: str, **fixed: Any) -> None:
        """Connect two parts, with the start values of our port `like`."""
        self.streams[like] = Connection(source, f"out{outlet}", target, f"in{inlet}", label=like)
        self.streams[like].set_attr(**{f"{name}0": self.ours[f"{like}.{name}"] for name in "mph"}, **fixed)

    def _machines(self) -> None:
        names = [f"hp.stage{n}" for n in (1, 2)] + [f"lp.stage{n}" for n in range(1, 6)]
        self.stages = {name: parts.Turbine(name) for name in names}
        self.pumps = {name: parts.Pump(name) for name in ("condensate_pump", "feed_pump")}
        bartlett, parabola = 1 - (0.191 - 0.409 * LOADS + 0.218 * LOADS**2), 1 - (1 - LOADS) ** 2
        for machines, curve, laws in ((self.stages, bartlett, ["cone"]), (self.pumps, parabola, [])):
            for name, machine in machines.items():
                machine.set_attr(eta_s=self.ours[f"{name}.efficiency"], design=["eta_s"])
                machine.set_attr(eta_s_char={"char_func": CharLine(LOADS, curve)}, offdesign=["eta_s_char", *laws])

    def _exchangers(self) -> None:
        self.heaters = {n: parts.Condenser(f"heater{n}") for n in range(1, 6)}
        self.heat = {name: parts.HeatExchanger(name) for name in ("preheater", "boiler", "superheater", "reheater")}
        curve = CharLine(LOADS, LOADS**0.8)
        law = {"UA_char1": curve, "UA_char2": curve, "offdesign": ["UA_char"]}
        for exchanger in (*self.heaters.values(), *self.heat.values()):
            exchanger.set_attr(pr1=1, pr2=1)
        for heater in self.heaters.values():
            heater.set_attr(ttd_u=2.8, design=["ttd_u"], **law)
        self.heat["boiler"].set_attr(ttd_l=10, design=["ttd_l"], **law)
        self.heat["superheater"].set_attr(ttd_u=10, design=["ttd_u"], **law)
        self.heat["reheater"].set_attr(ttd_u=10, ttd_l=10, design=["ttd_u", "ttd_l"], pr1=None, **law)

    def _steam(self) -> None:
        join, stages, heaters = self.join, self.stages, self.heaters
        self.closer, self.deaerator = parts.CycleCloser("closer"), parts.Merge("deaerator", num_in=3)
        self.exhaust, shells = parts.Merge("exhaust"), {n: parts.Merge(f"shell{n}") for n in (2, 4, 5)}
        users = {f"heater{n}.inlet": (shells.get(n, heaters[n]), 1) for n in heaters}
        users = dict([*list(users.items())[:2], ("deaerator.steam", (self.deaerator, 2)), *list(users.items())[2:]])
        join(self.closer, 1, stages["hp.stage1"], 1, "hp.inlet", fluid={"water": 1}, p=90e5, design=["p"])
        for (name, following), (bleed, user) in zip(itertools.pairwise(stages), users.items(), strict=True):
            tap = parts.Splitter(f"after {name}")
            join(stages[name], 1, tap, 1, f"{name}.outlet", p=self.ours[f"{name}.outlet.p"], design=["p"])
            join(tap, 2, *user, bleed)
            if following == "lp.stage1":
                join(tap, 1, self.heat["reheater"], 2, "reheater.cold.inlet")
                join(self.heat["reheater"], 2, stages[following], 1, f"{following}.inlet")
            else:
                join(tap, 1, stages[following], 1, f"{following}.inlet")
        join(stages["lp.stage5"], 1, self.exhaust, 1, "lp.outlet")
        below = [
            (shells[2], "in2"),
            (self.deaerator, "in3"),
            (shells[4], "in2"),
            (shells[5], "in2"),
            (self.exhaust, "in2"),
        ]
        for n, target in zip(heaters, below, strict=True):
            trap, drain = parts.Valve(f"trap{n}"), {f"{q}0": self.ours[f"heater{n}.outlet.{q}"] for q in "mph"}
            join(heaters[n], 1, trap, 1, f"heater{n}.outlet")
            self.streams[f"trap{n}"] = Connection(trap, "out1", *target, **drain)
            if n in shells:
                self.streams[f"shell{n}"] = Connection(shells[n], "out1", heaters[n], "in1", **drain | {"h0": 1.5e6})

    def _feedwater(self) -> None:
        join, heaters, heat, pumps = self.join, self.heaters, self.heat, self.pumps
        condenser = parts.SimpleHeatExchanger("condenser", pr=1)
        join(self.exhaust, 1, condenser, 1, "condenser.inlet", p=0.08e5)
        join(condenser, 1, pumps["condensate_pump"], 1, "condenser.outlet", x=0)
        join(pumps["condensate_pump"], 1, heaters[5], 2, "condensate_pump.outlet")
        above = [(heat["preheater"], 2), (heaters[1], 2), (self.deaerator, 1), (heaters[3], 2), (heaters[4], 2)]
        for n, target in zip(heaters, above, strict=True):
            join(heaters[n], 2, *target, f"heater{n}.water.outlet")
        join(self.deaerator, 1, pumps["feed_pump"], 1, "deaerator.outlet", x=0)
        join(pumps["feed_pump"], 1, heaters[2], 2, "feed_pump.outlet")
        join(heat["preheater"], 2, heat["boiler"], 2, "boiler.cold.inlet", x=0)
        join(heat["boiler"], 2, heat["superheater"], 2, "boiler.cold.outlet", x=1)
        join(heat["superheater"], 2, self.closer, 1, "superheater.cold.outlet")

    def _oil(self) -> None:
        join, heat, split, merge = self.join, self.heat, parts.Splitter("supply"), parts.Merge("return")
        oil = {"fluid": {"INCOMP::TVP1": 1}, "T": 663.15, "p": 15e5, "m": self.ours["inlet.m"]}
        join(parts.Source("field"), 1, split, 1, "inlet", **oil)
        join(split, 1, heat["superheater"], 1, "superheater.hot.inlet")
        join(heat["superheater"], 1, heat["boiler"], 1, "boiler.hot.inlet")
        join(heat["boiler"], 1, heat["preheater"], 1, "preheater.hot.inlet")
        join(heat["preheater"], 1, merge, 1, "preheater.hot.outlet")
        join(split, 2, heat["reheater"], 1, "reheater.hot.inlet")
        join(heat["reheater"], 1, merge, 2, "reheater.hot.outlet")
        join(merge, 1, parts.Sink("pump"), 1, "outlet")

    def off_design(self, flow: float) -> tuple[float, float]:
        """The CPU time of one off-design solve from the one before, and the turbines' power."""
        for name, rated in self.rated.items():
            self.streams[name].set_attr(m=flow * rated)
        started = time.process_time()
        self.network.solve("offdesign", design_path=self.design)
        elapsed = time.process_time() - started
        self.network.assert_convergence()
        return elapsed, -sum(stage.P.val_SI for stage in self.stages.values())
