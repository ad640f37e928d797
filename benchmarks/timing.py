"""What the benchmarks share."""

import compileall
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

CASE = Path(__file__).parents[1] / "tests" / "cases" / "core-hourly-100.gshp"
GSHP = Path(sysconfig.get_path("scripts"), "gshp")
BASELINE: list[str | Path] = [sys.executable, Path(__file__).with_name("gfunction_baseline.py"), CASE]


def keep_bytecode() -> None:
    """As pip does for every package that it installs, and so for the peers."""
    compileall.compile_dir(Path(__file__).parents[1] / "gshp_designer", quiet=1)


def observe(command: list[str | Path], **environment: str) -> tuple[float, float, str]:
    """Seconds, peak memory in MiB, and what the process printed."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL, env=os.environ | environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"Failed: {' '.join(map(str, command))}")
        output.seek(0)
        return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read().decode()


def measure(command: list[str | Path], **environment: str) -> tuple[float, float]:
    return observe(command, **environment)[:2]


def report(text: str, value: float, most: float) -> bool:
    """Print a figure beside its target. Returns whether that is met."""
    print(f"{text}: {value:,.{0 if value >= 100 else 2}f} (at most {most:,}){' MISSED' * (value > most)}", flush=True)
    return value <= most
