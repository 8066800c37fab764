"""Our optics beside SolarPILOT's, on a field that SolarPILOT lays out for SAM's default tower. Needs NREL-PySAM.

python benchmarks/solarpilot_field.py WEATHER_FILE_IN_SAM_FORMAT
"""

from __future__ import annotations

import math
import sys
import time

import numpy as np
from PySAM import Solarpilot, TcsmoltenSalt

from cspmodels.components import CellLayout, HeliostatField

HEAT = 670.0  # MW


def solarpilot(weather_file: str) -> Solarpilot.Solarpilot:
    defaults, model = TcsmoltenSalt.default("MSPTSingleOwner").export(), Solarpilot.new()
    values = {key: value for group in defaults.values() for key, value in group.items()}
    model.SolarPILOT.assign({key: values[key] for key in dir(model.SolarPILOT) if key in values})
    model.SolarPILOT.assign(
        {
            "solar_resource_file": weather_file,
            "q_design": HEAT,
            "rec_aspect": values["rec_height"] / values["D_rec"],
            "helio_optical_error": values["helio_optical_error_mrad"] / 1e3,
            "is_optimize": 0,
            "calc_fluxmaps": 1,
            "check_max_flux": 1,
            "n_flux_x": 20,
            "n_flux_y": 1,
        }
    )
    model.execute()
    return model


def main(weather_file: str) -> None:
    start = time.process_time()
    model = solarpilot(weather_file)
    given, found = model.SolarPILOT, model.Outputs
    print(f"SolarPILOT: {found.number_heliostats:.0f} heliostats, {time.process_time() - start:.1f} s")
    design = {
        "panels": 20,
        "tower_height": given.h_tower,
        "receiver_height": given.rec_height,
        "receiver_diameter": given.rec_height / given.rec_aspect,
        "heliostat_width": given.helio_width,
        "heliostat_height": given.helio_height,
        "mirror_fraction": given.dens_mirror,
        "reflectivity": given.helio_reflectance * given.helio_active_fraction,
        "beam_error": 2 * given.helio_optical_error,  # its error is the surface's slope
    }
    print(design)
    table = np.array(found.opteff_table)
    azimuth, zenith, theirs = np.radians(table[:, 0] + 180), np.radians(table[:, 1]), table[:, 2]
    layout = CellLayout.from_positions(*np.transpose(found.heliostat_positions)[:2])
    for label, field in (
        ("its positions", HeliostatField("field", layout=layout, **design)),
        ("our layout", HeliostatField("field", mirror_area=found.area_sf, **design)),
    ):
        start = time.process_time()
        results = [field.at(*sun) for sun in zip(zenith, azimuth, strict=True)]
        ours = np.array([result["efficiency"].value for result in results])
        print(f"{label}: {time.process_time() - start:.2f} s")
        for low, high in ((0, 10), (10, 20), (20, 40), (40, 90)):
            band = (zenith < math.radians(90 - low)) & (zenith >= math.radians(90 - high))
            if band.any():
                means = f"SolarPILOT {theirs[band].mean():.3f}, ours {ours[band].mean():.3f}"
                print(f"  {low}-{high}°, {band.sum()} suns: {means}, worst {np.abs(ours - theirs)[band].max():.3f}")
        top = int(np.argmin(zenith))
        flux, shares = np.array(found.flux_table)[top], [results[top][share.name].value for share in field.shares]
        print(f"  highest sun, greatest share over least: SolarPILOT {flux.max() / flux.min():.2f}, ours", end=" ")
        print(f"{max(shares) / min(shares):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:2] or sys.exit(__doc__))
