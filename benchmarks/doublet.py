"""Times 20 years of the plume example's doublet against the g-function baseline, as whole processes in turn.

Run `python -m benchmarks.doublet` on Linux or macOS. Exits with 1 if a target is missed.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import gshp_designer as gshp
from benchmarks.timing import BASELINE, GSHP, measure

MOST_RATIO, MOST_MEBIBYTES, ROUNDS = 12, 600, 3


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        program, path = GSHP, Path(folder, "plume.gshp")
        gshp.save(gshp.change(gshp.example("plume"), "scenarios[0].years", 0.01), path)
        measure([program, "run", path])  # which compiles
        gshp.save(gshp.change(gshp.example("plume"), "scenarios[0].years", 20), path)
        baseline = BASELINE
        rounds = [(*measure([program, "run", path]), measure(baseline)[0]) for _ in range(ROUNDS)]
    seconds, memory, reference = map(statistics.median, zip(*rounds, strict=True))
    print(f"baseline: {reference:.2f} s (medians of {ROUNDS})")
    print(f"doublet: {seconds:.1f} s, ratio {seconds / reference:.1f} (at most {MOST_RATIO}), ", end="")
    print(f"{memory:.0f} MiB (at most {MOST_MEBIBYTES})")
    return seconds / reference > MOST_RATIO or memory > MOST_MEBIBYTES


if __name__ == "__main__":
    sys.exit(main())
