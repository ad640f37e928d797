"""Times `gshp run` on 100 boreholes for 20 years against the g-function baseline, as whole processes in turn.

The same field also runs with double U-pipes and a heat pump with a COP table.
Run `python -m benchmarks.speed` on Linux or macOS. Exits with 1 if a target is missed.
"""

import compileall
import json
import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

from tests.helpers import COP_TABLE, loads, pipes

CASE = Path(__file__).parents[1] / "tests" / "cases" / "core-hourly-100.gshp"
MOST_RATIOS, MOST_MEBIBYTES, ROUNDS = {"plain": 8, "pipes and COP table": 12}, 500, 5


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


def keep_bytecode() -> None:
    """As pip does for every package that it installs, and so for the peers."""
    compileall.compile_dir(Path(__file__).parents[1] / "gshp_designer", quiet=1)


def measure(command: list[str | Path], **environment: str) -> tuple[float, float]:
    """Seconds, and peak memory in MiB."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        gshp, output = Path(sysconfig.get_path("scripts"), "gshp"), Path(folder, "plain.h5")
        commands: dict[str, list[str | Path]] = {
            "plain": [gshp, "run", CASE, "--output", output],
            "pipes and COP table": [gshp, "run", with_pipes(Path(folder, "pipes.gshp"))],
            "baseline": [sys.executable, Path(__file__).with_name("gfunction_baseline.py"), CASE],
        }
        cold, *rounds = (
            {name: measure(each, NUMBA_CACHE_DIR=folder) for name, each in commands.items()} for _ in range(ROUNDS + 1)
        )
        print(f"result file: {output.stat().st_size / 1e6:.0f} MB; first run, which compiles: {cold['plain'][0]:.1f} s")
    seconds, missed = {name: statistics.median(each[name][0] for each in rounds) for name in commands}, False
    print(f"baseline: {seconds['baseline']:.2f} s (medians of {ROUNDS})")
    for name, most in MOST_RATIOS.items():
        ratio, memory = seconds[name] / seconds["baseline"], max(each[name][1] for each in rounds)
        print(
            f"{name}: {seconds[name]:.2f} s, ratio {ratio:.1f} (at most {most}), "
            f"{memory:.0f} MiB (at most {MOST_MEBIBYTES})"
        )
        missed |= ratio > most or memory > MOST_MEBIBYTES
    return missed


if __name__ == "__main__":
    sys.exit(main())
