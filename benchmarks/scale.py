"""Times `gshp run` as the field and the years grow, each as a whole process against `core-hourly-100`.

Run `python -m benchmarks.scale` on Linux or macOS, or name some of its parts after that. Exits with 1 if a target is
missed.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import CASE, GSHP, keep_bytecode, measure, report
from tests.helpers import holes

ROUNDS = 3


def grid_of(columns: int, rows: int, east: float = 0, north: float = 0) -> list[tuple[float, float]]:
    return [(east + 6 * i, north + 6 * j) for i in range(columns) for j in range(rows)]


def variant(points: list[tuple[float, float]] | None = None, years: int = 20, load: float = 1) -> str:
    """The case with other boreholes, each under `load` times as much."""
    project = json.loads(CASE.read_text(encoding="utf-8"))
    scenario, points = project["scenarios"][0], points or grid_of(10, 10)
    hourly = [load * len(points) / 100 * watts for watts in scenario["operation"]["hourly_power"]]
    scenario |= {"years": years, "operation": {"kind": "load_profile", "hourly_power": hourly}}
    return json.dumps(project | {"boreholes": holes(points, 150)})


def run(text: str, rounds: int = ROUNDS) -> tuple[float, float]:
    """The median of the seconds, and the peak in MiB."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "field.gshp")).write_text(text, encoding="utf-8")
        seconds, memory = zip(*(measure([GSHP, "run", file]) for _ in range(rounds)), strict=True)
    return statistics.median(seconds), max(memory)


def against_plain(title: str, text: str, most: float, rounds: int = ROUNDS) -> tuple[bool, float]:
    """Whether the time is within `most` plain runs, and the memory over a plain run's."""
    (plain, plain_memory), (seconds, memory) = run(variant()), run(text, rounds)
    return report(
        f"{title}: {seconds:.1f} s, {memory:.0f} MiB, in plain runs", seconds / plain, most
    ), memory / plain_memory


def boreholes() -> bool:
    return against_plain("1,000 boreholes", variant(grid_of(40, 25), load=0.5), 12)[0]


def years() -> bool:
    is_fast, memory = against_plain("200 years", variant(years=200), 12)
    return report("Its memory over that of 20 years", memory, 1.1) and is_fast


def district() -> bool:
    seconds, memory = run(variant(grid_of(50, 50), 50, load=0.25), rounds=1)
    return report(f"2,500 boreholes for 50 years: {seconds:.0f} s, MiB", memory, 4096)


def clusters() -> bool:
    """On a diagonal, the grid is fine in two empty corners too."""
    apart, met = 2 * run(variant())[0], True
    for title, shift in (("in line", (800, 0)), ("on a diagonal", (566, 566))):
        seconds, memory = run(variant(grid_of(10, 10) + grid_of(10, 10, *shift)))
        text = f"Two clusters 800 m apart, {title}: {seconds:.1f} s, {memory:.0f} MiB, against both alone"
        met &= report(text, seconds / apart, 3)
    return met


if __name__ == "__main__":
    keep_bytecode()
    run(variant(years=1), rounds=1)  # so that the kernels are compiled
    parts = [each for each in (boreholes, years, district, clusters) if each.__name__ in sys.argv or not sys.argv[1:]]
    sys.exit(not all([part() for part in parts]))  # noqa: C419  (every part runs)
