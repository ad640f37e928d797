"""Someone with an empty home folder, and nothing of the build's environment."""

import os
import subprocess
import sys
import time
from pathlib import Path

_INHERITED = ("DISPLAY", "XAUTHORITY", "SYSTEMROOT", "SYSTEMDRIVE", "WINDIR", "TEMP", "TMP", "TMPDIR", "USERNAME")
PATIENCE = 900  # s; a first run compiles the solver


def expect(holds: object, what: str) -> None:
    if not holds:
        sys.exit(f"Failed: {what}")


class User:
    def __init__(self, home: Path) -> None:
        self.home = home
        self.environment = {name: os.environ[name] for name in _INHERITED if name in os.environ}
        if sys.platform == "win32":
            local, roaming = home / "AppData" / "Local", home / "AppData" / "Roaming"
            local.mkdir(parents=True)
            roaming.mkdir()
            self.environment |= {"USERPROFILE": str(home), "LOCALAPPDATA": str(local), "APPDATA": str(roaming)}
            self.environment["PATH"] = str(Path(os.environ["SYSTEMROOT"], "System32"))
        else:
            home.mkdir(parents=True)
            language = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
            self.environment |= {"HOME": str(home), "PATH": "/usr/bin:/bin", "LANG": language}

    def run(self, program: Path | str, *arguments: Path | str) -> str:
        """What the program prints, if it succeeds."""
        start = time.perf_counter()
        done = subprocess.run(
            [program, *arguments], cwd=self.home, env=self.environment, timeout=PATIENCE,
            capture_output=True, encoding="utf-8", errors="replace",
        )  # fmt: skip
        words = " ".join(Path(each).name for each in (program, *arguments))
        expect(done.returncode == 0, f"{words} ended with {done.returncode}.\n{done.stdout}{done.stderr}")
        print(f"{time.perf_counter() - start:6.1f} s  {words}", flush=True)
        return done.stdout

    def kernels(self) -> dict[Path, int]:
        """The compiled kernels, and when each was written."""
        return {path: path.stat().st_mtime_ns for path in self.home.rglob("gshp-designer/kernels/*/*.nb[ci]")}
