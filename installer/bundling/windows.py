"""Packs the bundle as an NSIS installer for one user."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from . import icons
from .product import INSTALLER, VERSION, WINDOW, package_name


def _makensis() -> str:
    # NSIS's own installer does not put it on the PATH.
    usual = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    if found := shutil.which("makensis") or shutil.which("makensis", path=usual):
        return found
    sys.exit("NSIS was not found. Install NSIS 3, and build again.")


def pack(frozen: Path, licences: Path, output: Path) -> Path:
    bundle, package = frozen / WINDOW, output / package_name("windows", "-setup.exe")
    shutil.copytree(licences, bundle / "licences")
    (icon := frozen / "setup.ico").write_bytes(icons.ico())
    symbols = {"VERSION": VERSION, "BUNDLE": bundle, "ICON": icon, "OUTPUT": package}
    definitions = [f"-D{name}={value}" for name, value in symbols.items()]
    subprocess.run([_makensis(), "-V2", "-WX", *definitions, INSTALLER / "windows" / "setup.nsi"], check=True)
    return package
