"""Installs each system's package, gives the folder of its programs, and removes it again."""

import plistlib
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .commands import EXAMPLE
from .user import PATIENCE, User, expect

_MIME_TYPE = "application/x-gshp-project"


@contextmanager
def _linux(package: Path, user: User) -> Iterator[Path]:
    user.run("tar", "-xzf", package)
    unpacked, local = user.home / "gshp-designer", user.home / ".local"
    user.run(unpacked / "install.sh")
    user.run("desktop-file-validate", local / "share" / "applications" / "gshp-designer.desktop")
    user.run(local / "bin" / "gshp", "examples", "projects")
    # gio answers as a file manager would. xdg-mime cannot cope with the space in this home's name.
    expect(_MIME_TYPE in user.run("gio", "info", EXAMPLE), "a project is not recognised")
    expect("gshp-designer.desktop" in user.run("gio", "mime", _MIME_TYPE).splitlines()[0], "no association")
    yield local / "bin"

    compiled = user.kernels()
    user.run("chmod", "-R", "a-w", unpacked)
    user.run(unpacked / "gshp", "run", EXAMPLE, "--output", "elsewhere.h5")
    expect(user.kernels() == compiled, "a read-only copy in another place compiled again")
    user.run(local / "lib" / "gshp-designer" / "uninstall.sh")
    expect(not (left := [*local.rglob("gshp*"), *user.kernels()]), f"uninstalling left {left}")


@contextmanager
def _windows(package: Path, user: User) -> Iterator[Path]:
    def association() -> str:
        key = r"HKCU\Software\Classes\GSHPDesigner.Project\shell\open\command"
        return subprocess.run(["reg", "query", key], capture_output=True, text=True, errors="replace").stdout

    folder = user.home / "GSHP Designer"
    # NSIS wants its folder last and without quotes, so these commands are not lists.
    subprocess.run(f'"{package}" /S /D={folder}', check=True, timeout=PATIENCE)
    try:
        expect("gshp-designer.exe" in association(), "no association")
        yield folder
    finally:
        subprocess.run(f'"{folder / "uninstall.exe"}" /S _?={folder}', check=True, timeout=PATIENCE)
    expect(not association() and not (folder / "_internal").exists(), "uninstalling left something")


@contextmanager
def _macos(package: Path, user: User) -> Iterator[Path]:
    volume, application = user.home / "volume", user.home / "GSHP Designer.app"
    user.run("hdiutil", "attach", package, "-nobrowse", "-readonly", "-mountpoint", volume)
    try:
        user.run("ditto", volume / application.name, application)
    finally:
        user.run("hdiutil", "detach", "-force", volume)
    about = plistlib.loads((application / "Contents" / "Info.plist").read_bytes())
    expect(about["CFBundleDocumentTypes"] and about["CFBundleExecutable"] == "gshp-designer", "no association")
    yield application / "Contents" / "MacOS"
    user.run("codesign", "--verify", "--deep", application)  # fails if the program has written into itself


installed = {"win32": _windows, "darwin": _macos}.get(sys.platform, _linux)
