"""Opens an example in the window. On Linux it also presses Run and F1."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from .commands import EXAMPLE
from .user import User, expect

_PATIENCE, _REST = 120, 10  # s
_TITLE = "ttingen.*GSHP Designer"


def _output(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout.strip()


def _x11_window(process: subprocess.Popen[bytes], title: str) -> str:
    return _output("xdotool", "search", "--all", "--onlyvisible", "--pid", str(process.pid), "--name", title)


def _wait(process: subprocess.Popen[bytes], what: str, has_happened: Callable[[], object]) -> None:
    start = time.perf_counter()
    while not has_happened():
        expect(process.poll() is None, f"the window ended with {process.returncode} before {what}")
        expect(time.perf_counter() - start < _PATIENCE, f"waited {_PATIENCE} s until {what}")
        time.sleep(0.2)
    print(f"{time.perf_counter() - start:6.1f} s  until {what}", flush=True)


def _last_written(project: Path) -> float:
    return max((path.stat().st_mtime for path in project.with_suffix(".results").glob("*.h5")), default=0)


def _use_on_x11(process: subprocess.Popen[bytes], project: Path) -> None:
    def press(key: str) -> None:
        _output("xdotool", "windowfocus", "--sync", _x11_window(process, _TITLE), "sleep", "1", "key", key)

    _wait(process, "the example is open", lambda: _x11_window(process, _TITLE))
    press("F5")
    _wait(process, "Run's result has rested", lambda: 0 < _last_written(project) < time.time() - _REST)
    press("F1")
    _wait(process, "the manual is open", lambda: _x11_window(process, "^Manual"))


def try_out(programs: Path, user: User) -> None:
    project, compiled, log = user.home / "copy.gshp", user.kernels(), user.home / "window.log"
    shutil.copyfile(user.home / EXAMPLE, project)
    with log.open("wb") as errors:
        process = subprocess.Popen([programs / "gshp-designer", project], env=user.environment, stderr=errors)
    try:
        if sys.platform == "linux":
            _use_on_x11(process, project)
        elif sys.platform == "win32":
            title = f"(Get-Process -Id {process.pid}).MainWindowTitle"
            _wait(process, "the example is open", lambda: "ttingen" in _output("powershell", "-Command", title))
        else:
            time.sleep(30)  # reading another program's titles needs the user's permission
        expect(process.poll() is None, f"the window ended with {process.returncode}")
    finally:
        process.kill()
        process.wait()
        print(said := log.read_text(encoding="ascii", errors="backslashreplace"), end="")
    expect("Traceback" not in said, "the window met an error")
    kept = {path: written for path, written in compiled.items() if path.suffix == ".nbc"}  # an index may gain entries
    expect(kept.items() <= user.kernels().items(), "the window compiled what the console had compiled")
    if written := _last_written(project):
        user.run(programs / "gshp", "export", project, "--table", "years", "--output", "years.csv")
        expect(_last_written(project) == written, "the window's result was incomplete, and had to be run again")
