"""Measures the set-up of a doublet in an aquifer 200 m thick, with a river and a zone, and of two variants of it.

Run `python -m benchmarks.aquifer` on Linux or macOS. Exits with 1 if a target is missed.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import gshp_designer as gshp
from benchmarks.timing import measure, report

COVER = {"thickness": 4, "conductivity": 1.5, "heat_capacity": 2.3e6}
SAND = {
    "thickness": 200,
    "conductivity": 2.4,
    "heat_capacity": 2.6e6,
    "porosity": 0.3,
    "hydraulic_conductivity": 5e-4,
    "hydraulic_ratio_z": 0.2,
    "longitudinal_dispersivity": 5,
    "transverse_dispersivity": 0.5,
}
MARL = {"thickness": 100, "conductivity": 1.8, "heat_capacity": 2.3e6}
SILT = {"conductivity": 1.6, "heat_capacity": 2.8e6, "porosity": 0.4, "hydraulic_conductivity": 1e-6}
LENS = SILT | {"outline": [[60, -50], [160, -50], [160, 30], [60, 30]], "top": 80, "bottom": 92}
RIVER = {"course": [[-400, 110], [0, 90], [500, 140]], "width": 20, "temperature": 11, "amplitude": 8}
SCREEN = {"screen_top": 20, "screen_bottom": 60}
WELLS = [{"name": "Intake", "x": -100, "y": 0, **SCREEN}, {"name": "Outlet", "x": 0, "y": 0, **SCREEN}]
WINTER = {"from": "10-01", "to": "04-30", "flow": 0.02, "spread": 4}

SET_UP = """
from gshp_designer import process
process.set_up()
import sys, gshp_designer as gshp
from gshp_designer.solver.simulation import Simulation
project = gshp.load(sys.argv[1])
Simulation(project, project.scenarios[0])
"""


def site(layers: list[dict[str, Any]], wells: list[dict[str, Any]], **water: Any) -> gshp.Project:
    """Twenty years of the doublet in these `layers`, between the cover and the marl."""
    operation = {"kind": "flow", "seasons": [WINTER]}
    return gshp.Project.model_validate(
        {
            "format_version": 1,
            "ground": {"layers": [COVER, *layers, MARL], "surface": {"mean_temperature": 10}, "zones": [LENS]},
            "groundwater": {"water_table_depth": 4, "gradient": [0.002, 0], "rivers": [RIVER], **water},
            "wells": wells,
            "probes": [{"name": "Spring", "x": 600, "y": -150, "depth": 70}],
            "doublets": [{"name": "Doublet", "intake": "Intake", "outlet": "Outlet", "operation": operation}],
            "scenarios": [{"name": "Heating", "years": 20, "start": "10-01"}],
        }
    )


WATERWORKS = {"name": "Waterworks", "x": 250, "y": -80, "screen_top": 120, "screen_bottom": 180, "pumping_rate": 0.03}
STOREYS = [
    SAND | {"thickness": 90},
    SILT | {"thickness": 10, "hydraulic_conductivity": 1e-8},
    SAND | {"thickness": 100},
]
TWO_STOREYS = gshp.change(site(STOREYS, [*WELLS, WATERWORKS]), "simulation.quality", "draft")
SITES = {  # with the most seconds and MiB, which are half of what release 0.1.0 takes
    "confined": (site([SAND], WELLS), 12, 740),
    "unconfined": (site([SAND], WELLS, aquifer="unconfined", rivers=[RIVER | {"level": 0.5}]), 20, 790),
    "two storeys": (TWO_STOREYS, 27, 860),
}


def main() -> int:
    is_met = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "aquifer.gshp")
        command: list[str | Path] = [sys.executable, "-c", SET_UP, path]
        gshp.save(gshp.change(gshp.example("plume"), "simulation.quality", "draft"), path)
        measure(command)  # which compiles
        for name, (project, most_seconds, most_mebibytes) in SITES.items():
            gshp.save(project, path)
            seconds, memory = measure(command)
            is_met &= report(f"{name}: seconds", seconds, most_seconds)
            is_met &= report(f"{name}: MiB", memory, most_mebibytes)
    return not is_met


if __name__ == "__main__":
    sys.exit(main())
