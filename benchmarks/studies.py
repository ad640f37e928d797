"""Times `gshp study` with one worker and with two, as whole processes in turn.

Run `python -m benchmarks.studies [SAMPLES [ROUNDS]]` on an idle computer. Exits with 1 if the target is missed.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import GSHP, measure
from tests.helpers import holes, power, project_data, square

LEAST_RATIO = 1.6


def write_project(path: Path, samples: int) -> None:
    """25 boreholes for 10 years, each member sized."""
    inputs = [
        {"place": "conductivity_factor", "kind": "log_normal", "median": 1, "factor": 1.15},
        {"place": "load_factor", "low": 0.9, "high": 1.2},
    ]
    study = {"method": "uncertainty", "samples": samples, "inputs": inputs}
    project = project_data(holes(square(5, 7)), power(20_000), days=3650, limits={"min_fluid_temperature": 0})
    path.write_text(json.dumps(project | {"study": study}), encoding="utf-8")


def main(samples: int = 24, rounds: int = 3) -> int:
    with tempfile.TemporaryDirectory() as folder:
        write_project(file := Path(folder, "study.gshp"), samples)
        measure([GSHP, "run", file, "--quality", "draft"])  # so that the kernels are compiled
        times = [[measure([GSHP, "study", file, "--workers", count])[0] for count in "12"] for _ in range(rounds)]
    one, two = map(statistics.median, zip(*times, strict=True))
    print(f"{samples} members: {one:.1f} s with one worker, and {two:.1f} s with two.")
    print(f"That is {one / two:.2f} times as fast (at least {LEAST_RATIO}).")
    return one / two < LEAST_RATIO


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
