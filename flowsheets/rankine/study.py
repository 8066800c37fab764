"""`rankine`: the steam cycle, sized and then run at one operating point."""

from __future__ import annotations

from typing import Any

from cspmodels import Expr, Flowsheet
from cspmodels.core.links import Formula
from cspmodels.flowsheets.parameters import Given, Number
from cspmodels.flowsheets.rankine.cycle import SteamCycle
from cspmodels.flowsheets.rankine.design import CYCLE, PADILLA_CYCLE
from cspmodels.flowsheets.ready import Outcome, Ready
from cspmodels.flowsheets.sizing import Sizer
from cspmodels.media import TherminolVP1
from cspmodels.symbolic import ZERO_CELSIUS

_HOT = (ZERO_CELSIUS + 150, ZERO_CELSIUS + 425)
DESIGN = CYCLE | {"design_htf_temperature": Number("K", _HOT, "the oil's, at the design point", ("inlet.T",))}
OPERATION = {
    "htf_flow_fraction": Number("", (0.05, 1.5), "the oil's flow over its design flow", ("flow_fraction",)),
    "htf_temperature": Number("K", _HOT, "the oil's, in operation", ("inlet.T",)),
    "condenser_pressure": Number("Pa", (1e3, 2e5), "in operation", ("condenser.inlet.p",)),
}
_READ = {
    "steam": "hp.inlet.m",
    "heat": "heat_input",
    "condenser": "condenser.heat",
    "gross": "gross_power",
    "net": "net_power",
    "htf": "inlet.m",
    "returning": "outlet.T",
    "pressure": "hp.inlet.p",
    "quality": "lp.outlet.x",
}


def _results(**of: Expr) -> dict[str, Expr]:
    return {
        "steam_flow_kg_s": of["steam"],
        "live_steam_pressure_bar": of["pressure"] / 1e5,
        "exhaust_quality": of["quality"],
        "heat_input_MW": of["heat"] / 1e6,
        "heat_rejected_MW": -of["condenser"] / 1e6,
        "gross_power_MW": of["gross"] / 1e6,
        "net_power_MW": of["net"] / 1e6,
        "gross_efficiency": of["gross"] / of["heat"],
        "htf_flow_kg_s": of["htf"],
        "htf_return_degC": of["returning"] - ZERO_CELSIUS,
    }


class Rankine(Ready):
    summary = "A regenerative reheat steam cycle heated by oil, sized and then run at one operating point"
    parameters = DESIGN | OPERATION
    presets = {
        "padilla2011": PADILLA_CYCLE
        | {
            "design_htf_temperature": ZERO_CELSIUS + 390,
            "htf_flow_fraction": 1.0,
            "htf_temperature": ZERO_CELSIUS + 390,
            "condenser_pressure": 0.08e5,
        }
    }
    results = tuple(_results(**dict.fromkeys(_READ, 1.0)))

    def __init__(self) -> None:
        self.cycle = SteamCycle("", TherminolVP1())
        self.sizer = Sizer(self.cycle)

    def configure(self, given: Given) -> Flowsheet:
        self.sizer.reset()
        given.apply(self.cycle, DESIGN)
        self.sizer.size()
        given.apply(self.cycle, OPERATION)
        return self.cycle

    def evaluate(self, given: Given, weather: Any) -> Outcome:
        solution = self.configure(given).solve()
        results = Formula(_results, {name: solution.link(path) for name, path in _READ.items()}).results
        return Outcome(results, solution.warnings)


READY = Rankine
