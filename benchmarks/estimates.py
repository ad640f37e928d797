"""Sets the estimate before a run beside what the run then takes, for the everyday jobs, the examples and large fields.

Run `python -m benchmarks.estimates [NAME ...]` on an idle computer with Linux or macOS. A NAME is the beginning of a
project's name, or `jobs`. Each project's second line tells which of `SECONDS_EACH` its time rests on.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import gshp_designer as gshp
from benchmarks.jobs import JOBS, for_years, small_freezing_fields, timed
from benchmarks.timing import BASELINE, GSHP, keep_bytecode, measure
from gshp_designer.project.examples import EXAMPLES
from gshp_designer.runner.estimate import estimate, seconds_for
from gshp_designer.runner.workload import Workload
from tests.helpers import holes, make_project, power, square

RUN_JOBS = {name: job.project for name, job in JOBS.items() if job.command == "run"}
BASELINE_SECONDS = 1.9  # on the computer that the estimate is for
MIN_SHARE_SHOWN = 0.05


def projects() -> dict[str, gshp.Project]:
    clusters = square(5, 6) + [(800 + x, y) for x, y in square(5, 6)]
    jobs = {name: gshp.Project.model_validate(data) for name, data in (RUN_JOBS | small_freezing_fields()).items()}
    examples = {name: gshp.example(name) for name in EXAMPLES}
    large = {
        "two clusters 800 m apart": make_project(holes(clusters), power(1e5), days=3650),
        "2,500 boreholes, 2 years": make_project(holes(square(50, 6)), power(2e6), days=730),
        "5,041 boreholes, 1 year": make_project(holes(square(71, 6)), power(4e6), days=365),
        "200 years": make_project(holes(square(3, 6)), power(9e3), days=73_000),
    }
    return jobs | examples | large


def compare(name: str, project: gshp.Project, folder: Path, slowness: float) -> bool:
    """Print one project's lines. Returns whether its time, with and without more ice, is within a factor of two."""
    path = folder / "site.gshp"
    output = folder / "run.h5"
    gshp.save(project, path)
    seconds, peak = measure([GSHP, "run", path, "--output", output])
    memory = peak * 2**20
    disk = output.stat().st_size
    needs = estimate(project, project.scenarios[0])
    ratio = slowness * needs.seconds / seconds
    with_more_ice = slowness * (needs.seconds + needs.seconds_for_ice) / seconds
    is_near = ratio >= 0.5 and with_more_ice <= 2
    print(
        f"{name}, {needs.cells:,} cells: {seconds:.1f} s × {ratio:.2f} ({with_more_ice:.2f} with more ice), "
        f"{memory / 1e6:.0f} MB × {needs.memory / memory:.2f}, "
        f"{disk / 1e6:.1f} MB on disk × {needs.disk / disk:.2f}{'' if is_near else ' MISSED'}"
    )
    parts = seconds_for(Workload(project, project.scenarios[0]).work())._asdict()
    shown = [f"{part} {value:.1f} s" for part, value in parts.items() if value > MIN_SHARE_SHOWN * needs.seconds]
    print("   ", ", ".join(shown), flush=True)
    return is_near


def main(*names: str) -> int:
    keep_bytecode()
    beginnings = (*names, *RUN_JOBS) if "jobs" in names else names or ("",)
    chosen = {name: project for name, project in projects().items() if name.startswith(beginnings)}
    with tempfile.TemporaryDirectory() as folder:
        for name in ("fixed-temperature", "building", "ice"):  # so that their kernels are compiled
            timed("run", for_years(RUN_JOBS[name], 2), Path(folder, "site.gshp"))
        baseline = statistics.median(measure(BASELINE)[0] for _ in range(3))
        slowness = baseline / BASELINE_SECONDS
        print(f"The baseline takes {baseline:.1f} s, so the estimated times count {slowness:.2f}-fold.")
        print("Project: measured, and the estimate over it")
        met = [compare(name, project, Path(folder), slowness) for name, project in chosen.items()]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
