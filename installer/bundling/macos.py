"""Describes the .app to macOS, and packs it as a disk image."""

import shutil
import subprocess
from pathlib import Path

from .product import DOCUMENT, EXTENSION, MIME_TYPE, NAME, VERSION, WINDOW, package_name

APPLICATION = f"{NAME}.app"
IDENTIFIER = "org.gshp-designer.app"
ICON = "app.icns"
_PROJECT_TYPE = "org.gshp-designer.project"

INFO_PLIST = {
    "CFBundleExecutable": WINDOW,
    "CFBundleShortVersionString": VERSION,
    "CFBundleVersion": VERSION,
    "LSBackgroundOnly": False,  # PyInstaller would set it, because of the console program beside the window's
    "NSHighResolutionCapable": True,
    "NSPrincipalClass": "NSApplication",
    "CFBundleDocumentTypes": [
        {
            "CFBundleTypeName": DOCUMENT,
            "CFBundleTypeIconFile": ICON,
            "CFBundleTypeRole": "Editor",
            "LSHandlerRank": "Owner",
            "LSItemContentTypes": [_PROJECT_TYPE],
        }
    ],
    "UTExportedTypeDeclarations": [
        {
            "UTTypeIdentifier": _PROJECT_TYPE,
            "UTTypeDescription": DOCUMENT,
            "UTTypeIconFile": ICON,
            "UTTypeConformsTo": ["public.json"],
            "UTTypeTagSpecification": {"public.filename-extension": [EXTENSION], "public.mime-type": [MIME_TYPE]},
        }
    ],
}


def pack(frozen: Path, licences: Path, output: Path) -> Path:
    volume, package = frozen / "volume", output / package_name("macos", ".dmg")
    shutil.copytree(licences, volume / "Licences")
    (frozen / APPLICATION).rename(volume / APPLICATION)
    (volume / "Applications").symlink_to("/Applications")
    options = ["-volname", NAME, "-fs", "HFS+", "-format", "UDZO", "-ov"]
    subprocess.run(["hdiutil", "create", *options, "-srcfolder", volume, package], check=True)
    return package
