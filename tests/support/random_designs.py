"""Seeded random plants, for the tests and for benchmarks/robustness.py."""

from pathlib import Path

import numpy as np
import pvlib

PVLIB_FILES = [Path(pvlib.__file__).parent / "data" / name for name in ("723170TYA.CSV", "703165TY.csv", "12839.tm2")]


def trough(seed):
    """A preset and parameters, over ranges much wider than a sensible design's."""
    draw = np.random.default_rng(seed)
    size = draw.uniform(0.4, 3)
    parameters = {
        "gross_power": 50e6 * size,
        "loops": size * draw.uniform(40, 220),
        "row_spacing": draw.uniform(9, 30),
        "axis_azimuth": draw.choice([0, 0, draw.uniform(-1.6, 1.6)]),
        "outlet_temperature": 273.15 + draw.uniform(365, 393),
        "live_steam_pressure": draw.uniform(60e5, 105e5),
        "mirror_cleanliness": draw.uniform(0.8, 1),
        "minimum_load": draw.uniform(0.15, 0.35),
        "maximum_load": draw.uniform(0.9, 1.1),
        "storage_hours": draw.choice([0, draw.uniform(1, 15)]),
    }
    if draw.random() < 0.25:
        parameters |= {"cooling": "dry", "dry_units": size * draw.uniform(11, 18)}
    if parameters["storage_hours"] and draw.random() < 0.3:
        parameters["storage"] = "thermocline"
    return str(draw.choice(["padilla2011", "sam"])), parameters


def tower(seed):
    from cspmodels.flowsheets.catalogue import find

    draw, presets = np.random.default_rng(seed), find("tower").presets
    preset = list(presets)[seed % len(presets)]
    sizes = {
        key: presets[preset][key] * draw.uniform(0.8, 1.2)
        for key in ("mirror_area", "tower_height", "receiver_diameter")
    }
    return preset, sizes | {"storage_hours": draw.uniform(2, 12)}
