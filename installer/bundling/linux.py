"""Packs the bundle as a tar.gz, with the scripts that install it for one user."""

import shutil
import tarfile
from pathlib import Path

from . import icons
from .product import INSTALLER, WINDOW, package_name


def add_desktop_files(bundle: Path) -> None:
    icons.write_theme(bundle / "desktop" / "icons", WINDOW)
    for name in (f"{WINDOW}.desktop", f"{WINDOW}.xml"):
        shutil.copyfile(INSTALLER / "linux" / name, bundle / "desktop" / name)
    for name in ("install.sh", "uninstall.sh"):
        shutil.copyfile(INSTALLER / "linux" / name, bundle / name)
        (bundle / name).chmod(0o755)


def _for_anyone(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


def pack(frozen: Path, licences: Path, output: Path) -> Path:
    bundle, package = frozen / WINDOW, output / package_name("linux", ".tar.gz")
    shutil.copytree(licences, bundle / "licences")
    add_desktop_files(bundle)
    with tarfile.open(package, "w:gz", compresslevel=6) as archive:
        archive.add(bundle, WINDOW, filter=_for_anyone)
    return package
