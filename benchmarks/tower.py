"""A year of the salt tower beside SAM's default molten-salt tower, in CPU time. Needs NREL-PySAM.

python benchmarks/tower.py WEATHER_FILE_IN_SAM_FORMAT [sam|ours]
"""

from __future__ import annotations

import sys

from cases import timed


def sam(weather_file: str) -> None:
    """With its default layout as given, so that SolarPILOT computes only the field's efficiencies and flux maps."""
    from PySAM import TcsmoltenSalt

    model = TcsmoltenSalt.default("MSPTSingleOwner")
    model.SolarResource.solar_resource_file = weather_file
    cpu, _ = timed(model.execute)
    print(f"SAM: {cpu:.1f} s, {model.Outputs.annual_energy / 1e6:.1f} GWh", flush=True)


def ours(weather_file: str) -> None:
    from cspmodels.flowsheets import run

    for label, gradient, repeats in (
        ("first year", None, 1),
        ("a year", None, 3),
        ("first with the gradient", "lcoe_usd_kWh", 1),
        ("a year with the gradient", "lcoe_usd_kWh", 3),
    ):
        cpu, report = timed(lambda gradient=gradient: run("tower", "salt", weather_file, gradient), repeats)
        print(f"Ours, {label}: {cpu:.2f} s, {report.results['net_energy_GWh']:.1f} GWh", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for name in sys.argv[2:] or ("sam", "ours"):
        {"sam": sam, "ours": ours}[name](sys.argv[1])
