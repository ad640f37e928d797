"""Times `gshp run` on 100 boreholes for 20 years beside its peers, as whole processes in turn, with each one's error.

Run `python -m benchmarks.speed [OGS_SCRIPT]` on Linux or macOS. The script drives OpenGeoSys, and needs
`pip install ogs meshio`. Exits with 1 if a target is missed.
"""

import json
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import gshp_designer as gshp
from benchmarks.timing import BASELINE, CASE, GSHP, keep_bytecode, measure, observe, report
from tests.helpers import COP_TABLE, loads, pipes

# The solver and SciPy are imported late, as a process's peak memory counts what its parent held when it began.

ROUNDS, OGS_STEPS, HOURS = 9, 48, 20 * 8760
BYTES_PER_UPDATE = 16  # the least: a cell's temperature is read and written


def with_pipes(path: Path) -> Path:
    """The case's ground loads as a building's, at the seasonal factors that its heat pump about reaches."""
    project = json.loads(CASE.read_text(encoding="utf-8"))
    power = project["scenarios"][0]["operation"]["hourly_power"]
    series = {
        "heating": [max(watts, 0) / 0.78 for watts in power],
        "cooling": [max(-watts, 0) / 1.2 for watts in power],
    }
    project["scenarios"][0]["operation"] = loads({"performance": COP_TABLE}, **series)
    path.write_text(json.dumps(project | {"exchanger": pipes("double_u", 0.6)}), encoding="utf-8")
    return path


def exact_fluid() -> np.ndarray:
    """°C [hour]"""
    from scipy.signal import fftconvolve

    from tests.references.exact_response import parallel_response

    project = json.loads(CASE.read_text(encoding="utf-8"))
    rock, field, resistance = project["ground"]["layers"][0], project["boreholes"], project["exchanger"]["resistance"]
    load = np.resize(project["scenarios"][0]["operation"]["hourly_power"], HOURS) / sum(b["length"] for b in field)
    response = parallel_response(field, rock["conductivity"], rock["heat_capacity"], resistance, HOURS)
    drop = fftconvolve(np.diff(load, prepend=0), response(np.arange(1, HOURS + 1)))[:HOURS]
    return project["ground"]["surface"]["mean_temperature"] - drop - resistance * load


def beside_the_baseline(folder: Path) -> tuple[bool, float]:
    """Whether the targets are met, and our seconds."""
    commands: dict[str, list[str | Path]] = {
        "gshp run": [GSHP, "run", CASE, "--output", (output := folder / "plain.h5")],
        "with pipes and a COP table": [GSHP, "run", with_pipes(folder / "pipes.gshp")],
        "g-function baseline": BASELINE,
    }
    cold, *rounds = (
        {name: measure(each, NUMBA_CACHE_DIR=str(folder)) for name, each in commands.items()} for _ in range(ROUNDS + 1)
    )
    seconds = {name: statistics.median(each[name][0] for each in rounds) for name in commands}
    memory = {name: max(each[name][1] for each in rounds) for name in commands}
    ours, piped, baseline = commands
    for name in commands:
        print(f"{name}: {seconds[name]:.2f} s, {memory[name]:.0f} MiB (median and peak of {ROUNDS})")
    exact, fluid = exact_fluid(), gshp.Result(output)["field/fluid_temperature"]
    printed = [float(each) for each in re.findall(r"-?[\d.]+", observe(BASELINE)[2])]
    for name, (lowest, highest) in ((ours, (fluid.min(), fluid.max())), (baseline, printed)):
        print(f"Error of {name}: coldest fluid {lowest - exact.min():+.2f} K, warmest {highest - exact.max():+.2f} K")
    met = [
        report("gshp run, in baselines", seconds[ours] / seconds[baseline], 2),
        report("With pipes, in baselines", seconds[piped] / seconds[baseline], 12),
        report("Peak memory, MiB", memory[ours], 400),
        report("Result file, MB", output.stat().st_size / 1e6, 100),
        report("Compiling, in baselines", (cold[ours][0] - seconds[ours]) / seconds[baseline], 15),
    ]
    return all(met), seconds[ours]


def beside_opengeosys(script: str, ours: float) -> bool:
    """The same number of boreholes under a constant load. Its whole run would take days, so it is extrapolated."""
    options = ["--field", "10", "10", "--steps", str(OGS_STEPS), "--step-hours", "1"]
    _, memory, printed = observe([sys.executable, script, *options])
    per_step = float(printed.split("seconds per step:")[1].split()[0])
    print(f"{printed}Extrapolated from {OGS_STEPS} steps: {per_step * HOURS / 3600:.0f} h, {memory:.0f} MiB")
    print(f"We are {(ratio := per_step * HOURS / ours):,.0f} times as fast (at least 10,000)")
    return ratio >= 10_000


def _seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(21):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def bandwidth() -> None:
    from gshp_designer.solver.simulation import Simulation

    one, other = np.ones((2, 2**25))
    moved = 3 * one.nbytes / _seconds(partial(np.add, one, other, out=one))
    print(f"Memory bandwidth of one core, adding two arrays of 256 MiB: {moved / 1e9:.1f} GB/s")
    for spacing, quality in ((6, "normal"), (40, "fine")):
        project = gshp.change(gshp.load(CASE), "simulation.quality", quality)
        spread = [
            each.model_copy(update={"x": each.x * spacing / 6, "y": each.y * spacing / 6}) for each in project.boreholes
        ]
        ground = Simulation(gshp.change(project, "boreholes", spread), project.scenarios[0])._grid_model
        assert ground
        ground.heat.disturbance[:, 1:-1, 1:-1] = 1.0  # untouched pages would all be one page of zeros
        rate = (cells := np.prod(ground.grid.shape)) / _seconds(
            partial(ground.heat.step, 1, ground.levels.heat_capacity)
        )
        share = BYTES_PER_UPDATE * rate / moved
        print(f"{cells:,} cells: {rate / 1e6:.0f} million updates a second, {100 * share:.0f} % of what that allows")


def main(ogs_script: str | None = None) -> int:
    keep_bytecode()
    with tempfile.TemporaryDirectory() as folder:
        met, ours = beside_the_baseline(Path(folder))
    if ogs_script:
        met &= beside_opengeosys(ogs_script, ours)
    else:
        print("OpenGeoSys is left out, as no script was given for it.")
    bandwidth()
    return not met


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
