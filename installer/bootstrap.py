"""Sets GSHP Designer up in the checkout's own environment, .venv. Needs nothing but Python 3.11 or later.

python installer/bootstrap.py          open the window on the Göttingen example; without a display, compare it
python installer/bootstrap.py test     run the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("GSHP Designer needs Python 3.11 or later. Install it, and run this script with it.")

import system_packages

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
PROJECTS = ROOT / "projects"
IN_PARALLEL = ("--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile")


def call(*command: object, quiet: bool = False) -> int:
    output = subprocess.DEVNULL if quiet else None
    return subprocess.run([str(part) for part in command], stdout=output).returncode


def make_environment() -> None:
    if PYTHON.exists() and call(PYTHON, "-m", "pip", "--version", quiet=True) == 0:
        return
    print(f"Making the environment {ENVIRONMENT}", flush=True)
    if call(sys.executable, "-m", "venv", "--clear", ENVIRONMENT) == 0:
        return
    # Debian ships Python without the part that makes environments.
    package = f"python3.{sys.version_info.minor}-venv"
    if not system_packages.install_as_root(["apt-get", "install", "-y", package]) or call(
        sys.executable, "-m", "venv", "--clear", ENVIRONMENT
    ):
        sys.exit(f"The environment could not be made. On Debian or Ubuntu, first run: sudo apt-get install {package}")


def install(extras: str) -> None:
    """Install the checkout in place, unless that was done since its requirements last changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing GSHP Designer and what it needs. The first time, this takes a few minutes.", flush=True)
    if call(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f"{ROOT}{extras}"):
        sys.exit("The installation failed. Check the network and pip's message above, then try again.")
    stamp.write_text(wanted)


def qt_folder() -> Path:
    return next(ENVIRONMENT.glob("lib/python*/site-packages/PySide6/Qt"))


def provide_qt_libraries(window: bool) -> None:
    if sys.platform == "linux" and (remedy := system_packages.provide(qt_folder(), window)):
        sys.exit(remedy)


def provide_virtual_screen() -> None:
    """The other tests can do without."""
    if sys.platform != "linux":
        print("The test that drives the real program will be skipped, as it needs Linux.", flush=True)
    elif reason := system_packages.provide_virtual_screen(qt_folder()):
        print(reason, flush=True)


def has_display() -> bool:
    if sys.platform == "darwin":
        return "SSH_CONNECTION" not in os.environ
    return os.name == "nt" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def main(arguments: list[str]) -> int:
    if arguments[:1] not in ([], ["test"]):
        print(__doc__)
        return 0 if arguments[0] in ("-h", "--help") else 2
    make_environment()
    if arguments:
        install("[test]")
        provide_qt_libraries(window=False)
        provide_virtual_screen()
        os.chdir(ROOT)
        return call(PYTHON, "-m", "pytest", *(arguments[1:] or IN_PARALLEL))
    install("")
    if failure := call(PROGRAMS / "gshp", "examples", PROJECTS, quiet=True):
        return failure
    example = PROJECTS / "goettingen.gshp"
    if not has_display():
        print("There is no display, so the Göttingen comparison runs here.", flush=True)
        return call(PROGRAMS / "gshp", "compare", example)
    provide_qt_libraries(window=True)
    return call(PROGRAMS / "gshp-designer", example)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
