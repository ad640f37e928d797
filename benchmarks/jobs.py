"""Times everyday jobs as whole processes, each in turn with the g-function baseline, and as a multiple of that.

Run `python -m benchmarks.jobs [JOB ...]` on an idle computer with Linux or macOS. The job `small-ice` sets small
freezing borefields beside their twins without a freezing curve, and `years` a long run's memory beside a short one's.
Exits with 1 if a target is missed.
"""

import copy
import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.timing import BASELINE, CASE, GSHP, keep_bytecode, measure, report

MAX_MEMORY = 600  # MiB
MAX_OVER_TWIN = 12
MAX_ROUNDS = 5
ENOUGH_SECONDS = 40  # of a job, after which no further round begins

PLAIN = json.loads(CASE.read_text(encoding="utf-8"))
HOURLY_POWER = PLAIN["scenarios"][0]["operation"]["hourly_power"]
ROCK = {"thickness": 500, "conductivity": 2.5, "heat_capacity": 2.2e6}
CURVE = {"kind": "exponential", "steepness": 2}
SOIL = {
    "thickness": 20,
    "conductivity": 1.8,
    "heat_capacity": 2.6e6,
    "porosity": 0.35,
    "freezing": CURVE | {"frozen_conductivity": 2.3, "frozen_heat_capacity": 1.9e6},
}
DOUBLE_U = {
    "kind": "double_u",
    "pipe": {"diameter": 0.032, "wall": 0.0029},
    "spacing": 0.075,
    "grout": {"conductivity": 2.0},
    "fluid": {"antifreeze": "ethylene_glycol", "concentration": 0.25},
    "flow": {"kind": "per_borehole", "rate": 5e-4},
}
USUAL_GROUND = {
    "layers": [SOIL, ROCK | {"porosity": 0.1, "freezing": CURVE}],
    "surface": {"mean_temperature": 10, "amplitude": 8, "coldest_day": 20},
    "basal_heat_flux": 0.065,
}
COLD_GROUND = {
    "layers": [SOIL, SOIL | {"thickness": 30, "conductivity": 2.0, "darcy_velocity": [2e-7, 0]}, ROCK],
    "surface": {"mean_temperature": 4.0},
    "basal_heat_flux": 0.06,
}
OFFICE = [[-34, 20], [2, 20], [2, -3], [-34, -3]]
WINTER_RUNS = [{"from": "10-01", "to": "04-30", "hours": [[0, 4], [12, 16]]}]


class Job(NamedTuple):
    """A command of `gshp`, the baselines that it may take, and the data of its project."""

    command: str
    target: float
    project: dict[str, Any]


def changed(
    ground: dict[str, Any] | None = None, scenario: dict[str, Any] | None = None, **parts: Any
) -> dict[str, Any]:
    """The plain project with other `parts`, and with these keys of its `ground` and its `scenario`."""
    project = copy.deepcopy(PLAIN) | parts
    project["ground"] |= ground or {}
    project["scenarios"][0] |= scenario or {}
    return project


def share_of_load(share: float) -> dict[str, Any]:
    return {"operation": {"kind": "load_profile", "hourly_power": [share * watts for watts in HOURLY_POWER]}}


def building_loads(years: int, **uses: tuple[float, float]) -> dict[str, Any]:
    """Each use has its MWh a year and its peak in kW."""
    totals = {use: {"energy": 3.6e9 * energy, "peak": 1e3 * peak} for use, (energy, peak) in uses.items()}
    operation = {"kind": "loads", "between_runs": "still", "loads": {"kind": "annual", **totals}, "heat_pump": {}}
    return {"years": years, "operation": operation}


def with_office(outline: list[list[int]]) -> dict[str, Any]:
    return USUAL_GROUND | {"patches": [{"kind": "building", "name": "Office", "outline": outline}]}


FIXED_TEMPERATURE = {"operation": {"kind": "fixed_temperature", "temperature": 1, "schedule": WINTER_RUNS}}
HOUSE = changed(
    USUAL_GROUND,
    building_loads(50, heating=(20, 12)),
    exchanger=DOUBLE_U,
    boreholes=PLAIN["boreholes"][:2],
    limits={"min_fluid_temperature": -1.5},
)
OFFICE_SITE = changed(
    with_office(OFFICE),
    building_loads(25, heating=(165, 85), cooling=(43, 96)),
    boreholes=[{"x": 10 + 6 * (n % 5), "y": 6 * (n // 5), "length": 100} for n in range(20)],
    limits={"min_fluid_temperature": 0, "max_fluid_temperature": 25},
    plot={
        "boundary": [[-40, 25], [40, 25], [40, -25], [-40, -25]],
        "max_depth": 150,
        "no_drill_zones": [{"name": "Office", "outline": OFFICE}],
    },
)
JOBS = {
    "plain": Job("run", 1.5, PLAIN),
    "fixed-temperature": Job("run", 2.5, changed(scenario=FIXED_TEMPERATURE)),
    "usual-site": Job("run", 2.5, changed(USUAL_GROUND, share_of_load(0.5), exchanger=DOUBLE_U)),
    "building": Job("run", 5, changed(with_office([[x - 6, y] for x, y in OFFICE]), share_of_load(0.5))),
    "late-ice": Job("run", 15, changed(USUAL_GROUND, exchanger=DOUBLE_U)),
    "ice": Job("run", 20, changed(COLD_GROUND)),
    "size-house": Job("size", 3, HOUSE),
    "lay-out-office": Job("layout", 30, OFFICE_SITE),
}


def small_freezing_fields() -> dict[str, dict[str, Any]]:
    """Borefields of 1 to 25 boreholes that freeze at all depths in every winter of 20 years."""

    def field(side: int, curve: dict[str, Any], scenario: dict[str, Any], **parts: Any) -> dict[str, Any]:
        boreholes = [{"x": 6 * (n % side), "y": 6 * (n // side), "length": 100} for n in range(side**2)]
        layers = [layer | {"porosity": 0.3, "freezing": curve} for layer in (SOIL, ROCK)]
        return changed(USUAL_GROUND | {"layers": layers}, scenario, boreholes=boreholes, **parts)

    on_and_off = [{"from": "09-01", "to": "05-31", "hours": [[0, 4], [8, 12], [16, 20]]}]
    sharp = {"kind": "linear", "freezing_range": 0.05}
    steep = {"kind": "exponential", "steepness": 20}
    return {
        "1 borehole, a sharp curve, on and off": field(
            1, sharp, {"operation": {"kind": "fixed_power", "power": 11e3, "schedule": on_and_off}}
        ),
        "9 double U-pipes, a steep curve, on and off": field(
            3, steep, {"operation": {"kind": "fixed_power", "power": 50e3, "schedule": on_and_off}}, exchanger=DOUBLE_U
        ),
        "16 boreholes, a sharp curve, a fixed temperature": field(
            4, sharp, {"operation": {"kind": "fixed_temperature", "temperature": -6, "schedule": on_and_off}}
        ),
        "25 boreholes, a gentle curve, a building's load": field(5, CURVE, share_of_load(0.27)),
    }


def without_freezing(project: dict[str, Any]) -> dict[str, Any]:
    twin = copy.deepcopy(project)
    for layer in twin["ground"]["layers"]:
        del layer["freezing"]
    return twin


def timed(command: str, project: dict[str, Any], file: Path) -> tuple[float, float]:
    """The seconds and the peak MiB of a `command` that starts without results."""
    file.write_text(json.dumps(project), encoding="utf-8")
    shutil.rmtree(file.with_suffix(".results"), ignore_errors=True)
    return measure([GSHP, command, file])


def for_years(project: dict[str, Any], years: int) -> dict[str, Any]:
    return project | {"scenarios": [project["scenarios"][0] | {"years": years}]}


def beside_the_baseline(name: str, file: Path) -> bool:
    job = JOBS[name]
    rounds: list[tuple[float, float, float]] = []
    while len(rounds) < MAX_ROUNDS and sum(seconds for seconds, *_ in rounds) < ENOUGH_SECONDS:
        rounds.append((*timed(job.command, job.project, file), measure(BASELINE)[0]))
    seconds = statistics.median(ours for ours, *_ in rounds)
    ratio = statistics.median(ours / baseline for ours, _, baseline in rounds)
    is_fast = report(f"{name}: {seconds:.1f} s, in baselines", ratio, job.target)
    return report("    MiB", max(memory for _, memory, _ in rounds), MAX_MEMORY) and is_fast


def beside_their_twins(file: Path) -> bool:
    met = []
    for name, project in small_freezing_fields().items():
        twin = statistics.median(timed("run", without_freezing(project), file)[0] for _ in range(3))
        seconds = timed("run", project, file)[0]
        met.append(report(f"{name}: {seconds:.1f} s, over its twin's {twin:.1f} s", seconds / twin, MAX_OVER_TWIN))
    return all(met)


def memory_over_the_years(file: Path) -> bool:
    project = list(small_freezing_fields().values())[1]
    # The summary holds up to 20 years of a series at once, so memory grows until then.
    short, long = (timed("run", for_years(project, years), file)[1] for years in (20, 60))
    return report(f"With ice, {long:.0f} MiB for 60 years, over that for 20", long / short, 1.1)


def main(*names: str) -> int:
    keep_bytecode()
    others = {"small-ice": beside_their_twins, "years": memory_over_the_years}
    met = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "job.gshp")
        for name in ("fixed-temperature", "usual-site", "building", "ice"):  # so that the kernels are compiled
            timed("run", for_years(JOBS[name].project, 2), file)
        for name in names or [*JOBS, *others]:
            met.append(others[name](file) if name in others else beside_the_baseline(name, file))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
