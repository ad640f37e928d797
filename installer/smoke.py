"""Installs a package from build.py into a scratch folder, uses it as an engineer would, and removes it.

On Linux it needs a display, xdotool, desktop-file-utils, shared-mime-info and gio.
On Windows it takes over the user's menu entry and file type, so run it where GSHP Designer is not installed.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from trying import commands, installations, window
from trying.user import User


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("package", type=Path)
    package = parser.parse_args().package.resolve()
    if not package.is_file():
        parser.error(f"{package} is no file")
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        parser.error("there is no display. Put xvfb-run before the command.")
    with tempfile.TemporaryDirectory(prefix="gshp-", ignore_cleanup_errors=True) as scratch:
        user = User(Path(scratch).resolve() / "Zoë Müller")
        with installations.installed(package, user) as programs:
            commands.try_all(programs, user)
            window.try_out(programs, user)
    print("The package works.")


if __name__ == "__main__":
    main()
