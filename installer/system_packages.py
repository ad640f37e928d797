"""Finds the system packages that are missing on Linux, and installs them or says how."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

_NEEDED_HEADLESS = ("lib/libQt6Widgets.so.6", "lib/libQt6Svg.so.6", "plugins/platforms/libqoffscreen.so")
_NEEDED_FOR_A_WINDOW = ("plugins/platforms/libqxcb.so",)
_FONTS = "fonts-dejavu-core"
_TOOLS = {
    "Xvfb": {"apt-get": "xvfb", "dnf": "xorg-x11-server-Xvfb", "zypper": "xorg-x11-server-Xvfb"},
    "xdotool": {"apt-get": "xdotool", "dnf": "xdotool", "zypper": "xdotool"},
}
"""With which a test drives the real program, and their packages."""
_IRREGULAR_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0", "libz.so.1": "zlib1g"}


def debian_package(library: str) -> str:
    """The package of a library, by Debian's naming rule: libxcb-icccm.so.4 is in libxcb-icccm4."""
    stem, version = library.lower().split(".so.")
    return _IRREGULAR_PACKAGES.get(library, f"{stem}-{version}" if stem[-1].isdigit() else stem + version)


def missing_in(ldd_output: str) -> list[str]:
    return sorted(set(re.findall(r"(lib\S+\.so\.\d+) => not found", ldd_output)))


def missing_libraries(qt_folder: Path, window: bool) -> list[str]:
    files = [str(qt_folder / name) for name in _NEEDED_HEADLESS + (_NEEDED_FOR_A_WINDOW if window else ())]
    if not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"})
    return missing_in(listing.stdout)


def missing_tools() -> list[str]:
    return [tool for tool in _TOOLS if not shutil.which(tool)]


def install_command(libraries: list[str], fonts: bool, tools: Sequence[str] = ()) -> list[str] | None:
    """The command that installs all these, if this system's package manager is one that we know."""
    if shutil.which("apt-get"):
        packages = sorted({*map(debian_package, libraries), *([_FONTS] if fonts else [])})
        return [
            "apt-get",
            "install",
            "-y",
            "--no-install-recommends",
            *packages,
            *(_TOOLS[t]["apt-get"] for t in tools),
        ]
    for manager in ("dnf", "zypper"):
        if shutil.which(manager):
            packages = [f"{library}()(64bit)" for library in libraries]
            return [manager, "install", "-y", *packages, *(_TOOLS[tool][manager] for tool in tools)]
    return None


def install_as_root(command: list[str]) -> bool:
    """Run a package manager's command if this is root's process. Returns whether it succeeded."""
    if sys.platform != "linux" or os.geteuid() != 0 or not shutil.which(command[0]):
        return False
    print(f"Installing system packages: {shlex.join(command)}", flush=True)
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    if command[0] == "apt-get":
        subprocess.run(["apt-get", "update", "-qq"], env=environment)
    return subprocess.run(command, env=environment, stdout=subprocess.DEVNULL).returncode == 0


def _lacking(qt_folder: Path, window: bool, tools: bool) -> tuple[list[str], list[str] | None]:
    """What is still missing after root has tried to install it, and the command that should."""

    def look() -> tuple[list[str], list[str]]:
        return missing_libraries(qt_folder, window), missing_tools() if tools else []

    libraries, programs = look()
    if not libraries and not programs:
        return [], None
    has_fonts = any(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    command = install_command(libraries, not has_fonts, programs)
    if command and install_as_root(command):
        libraries, programs = look()
    return programs + libraries, command


def _remedy(command: list[str] | None) -> str:
    if command is None:
        return "Install them, then try again."
    return f"Run this, then try again:\n\n    sudo {shlex.join(command)}\n"


def provide(qt_folder: Path, window: bool) -> str | None:
    """Install what is missing when run as root. Returns what the user must do if something still is."""
    missing, command = _lacking(qt_folder, window, tools=False)
    if not missing:
        return None
    return f"Qt needs libraries that this system lacks: {', '.join(missing)}.\n{_remedy(command)}"


def provide_virtual_screen(qt_folder: Path) -> str | None:
    """The same for the test that drives the real program. Returns why that test will be skipped, if it will."""
    missing, command = _lacking(qt_folder, window=True, tools=True)
    if not missing:
        return None
    reason = f"this system lacks {', '.join(missing)}"
    return f"The test that drives the real program will be skipped, as {reason}.\n{_remedy(command)}"
