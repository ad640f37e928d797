"""Builds the package for this system, for people without Python. First run: pip install -e ".[bundle]" """

import argparse
import importlib.util
import subprocess
import sys
import tempfile
from pathlib import Path

from bundling import linux, macos, windows
from bundling.product import INSTALLER, ROOT

_PACKERS = {"linux": linux.pack, "win32": windows.pack, "darwin": macos.pack}


def build(output: Path) -> Path:
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="gshp-") as name:
        work = Path(name).resolve()
        options = ["--log-level=WARN", f"--workpath={work}", f"--distpath={work / 'frozen'}"]
        subprocess.run([sys.executable, "-m", "PyInstaller", *options, INSTALLER / "bundle.spec"], check=True, cwd=work)
        # PyInstaller works in a folder named after the recipe.
        return _PACKERS[sys.platform](work / "frozen", work / "bundle" / "licences", output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", metavar="FOLDER", help="by default, dist")
    output = parser.parse_args().output.resolve()
    if sys.platform not in _PACKERS:
        sys.exit("Packages can be built on Linux, Windows and macOS only.")
    if not importlib.util.find_spec("PyInstaller"):
        sys.exit('PyInstaller is missing. Run: pip install -e ".[bundle]"')
    print("Building. This takes a few minutes.", flush=True)
    try:
        package = build(output)
    except subprocess.CalledProcessError:
        sys.exit("The build failed. See the message above.")
    print(f"Written: {package} ({package.stat().st_size / 2**20:.0f} MiB)")


if __name__ == "__main__":
    main()
