"""The names under which the program is installed, and where its sources are."""

import platform
import runpy
from pathlib import Path

INSTALLER = Path(__file__).resolve().parent.parent
ROOT = INSTALLER.parent

NAME = "GSHP Designer"
VERSION: str = runpy.run_path(str(ROOT / "gshp_designer" / "version.py"))["VERSION"]
WINDOW, CONSOLE = "gshp-designer", "gshp"
EXTENSION = "gshp"
MIME_TYPE = "application/x-gshp-project"
DOCUMENT = f"{NAME} project"


def package_name(system: str, ending: str) -> str:
    return f"{WINDOW}-{VERSION}-{system}-{platform.machine().lower()}{ending}"
