"""Traces each bundled file to its maker, and gathers the makers' licences."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import Distribution, distributions
from pathlib import Path

from .product import INSTALLER, NAME, ROOT, VERSION, WINDOW

_TEXTS = INSTALLER / "licences"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi")

# Texts that wheels leave out: for a distribution, and for a native library by the start of its file's name.
_LGPL_3 = ("LGPL-3.0", "GPL-3.0")  # the first is a supplement to the second
_FOR_DISTRIBUTIONS = {"pyside6-essentials": _LGPL_3, "shiboken6": _LGPL_3}
_FOR_LIBRARIES = {
    "aec": ("libaec",), "crypto": ("Apache-2.0",), "curl": ("curl", "Apache-2.0"), "geos": ("LGPL-2.1",),
    "icu": ("ICU",), "nghttp2": ("nghttp2",), "quadmath": ("LGPL-2.1",), "tiff": ("libtiff",),
}  # fmt: skip

_PREFACE = f"""\
{NAME} {VERSION} is under the MIT licence, in LICENSE.txt. It comes with the software listed below.
Each folder here holds the licences of one item, and of the native libraries that it carries.

Qt, PySide6 and Shiboken6 are used under the GNU LGPL version 3, and GEOS and libquadmath under version 2.1.
They are unchanged shared libraries. You may replace them in this program's folder by compatible builds of your own,
and examine the program to debug such a change. Their sources are at:

    https://download.qt.io/official_releases/qt/
    https://download.qt.io/official_releases/QtForPython/
    https://libgeos.org/
    https://gcc.gnu.org/

The notices for code of others within Qt are at https://doc.qt.io/qt-6/licenses-used-in-qt.html
"""


@dataclass
class Component:
    name: str
    version: str
    licence: str
    texts: dict[str, Path]
    """By their place in the component's folder."""
    libraries: set[str] = field(default_factory=set)

    def add_texts(self, names: Iterable[str]) -> None:
        self.texts |= {f"{name}.txt": _TEXTS / f"{name}.txt" for name in names}

    def add_library(self, name: str) -> None:
        self.libraries.add(name)
        for start, texts in _FOR_LIBRARIES.items():
            if name.lower().removeprefix("lib").startswith(start):
                self.add_texts(texts)


def _plain(path: object) -> Path:
    """Comparable with others. Unlike `resolve`, this costs nothing for tens of thousands of files."""
    return Path(os.path.normpath(str(path)))


def _from_distribution(distribution: Distribution) -> Component:
    about = distribution.metadata.json
    name = re.sub(r"[-_.]+", "-", distribution.name).lower()
    stated = str(about.get("license_expression") or about.get("license") or "").strip()
    texts = {
        "/".join(part for part in file.parts if part not in ("..", "licenses") and not part.endswith("-info")): _plain(
            file.locate()
        )
        for file in distribution.files or []
        if _LICENCE_FILE.search(str(file)) and file.suffix not in _CODE
    }
    component = Component(name, distribution.version, "" if "\n" in stated or len(stated) > 80 else stated, texts)
    component.add_texts(_FOR_DISTRIBUTIONS.get(name, ()))
    return component


def _python() -> Component:
    places = [Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)]
    return Component(
        "python", platform.python_version(), "PSF-2.0", {each.name: each for each in places if each.exists()}
    )


def _from_debian(library: Path) -> Component | None:
    if not shutil.which("dpkg-query"):
        return None
    # By name, since /lib and /usr/lib are one folder, which the database may know under either.
    found = subprocess.run(["dpkg-query", "-S", f"*/{library.resolve().name}"], capture_output=True, text=True)
    listed = (line.partition(": ") for line in found.stdout.splitlines())
    package = next((owner for owner, _, path in listed if Path(path).resolve() == library.resolve()), None)
    if package is None:
        return None
    name = package.partition(":")[0]
    version = subprocess.check_output(["dpkg-query", "-W", "-f=${Version}", package], text=True)
    notice = Path("/usr/share/doc", name, "copyright")
    if not notice.exists():
        return Component(name, version, "", {})
    cited = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text(encoding="utf-8", errors="replace"))
    return Component(name, version, "", {each.name: each for each in (notice, *map(Path, cited)) if each.exists()})


def trace(sources: Iterable[str]) -> tuple[list[Component], list[Path]]:
    """The third parties that the files at `sources` come from, and the files that come from none that is known."""
    owners = {_plain(file.locate()): each for each in distributions() for file in each.files or []}
    installed: dict[Distribution, Component] = {}
    python, system, untraced = _python(), dict[str, Component](), []
    for path in sorted(set(map(_plain, sources))):
        is_library = bool(re.search(r"^lib.*\.so\b|\.dll$|\.dylib$", path.name, re.IGNORECASE))
        if owner := owners.get(path):
            if owner not in installed:
                installed[owner] = _from_distribution(owner)
            component = installed[owner]
        elif path.is_relative_to(ROOT):
            continue
        elif is_library and (packaged := _from_debian(path)):
            component = system.setdefault(packaged.name, packaged)
        elif path.resolve().is_relative_to(Path(sys.base_prefix).resolve()):
            component = python
        else:
            untraced.append(path)
            continue
        if is_library:
            component.add_library(path.name)
    components = [python, *installed.values(), *system.values()]
    return sorted((each for each in components if each.name != WINDOW), key=lambda each: each.name), untraced


def write(components: list[Component], untraced: list[Path], folder: Path) -> None:
    if lacking := [each.name for each in components if not each.texts]:
        sys.exit(
            f"No licence text was found for {', '.join(lacking)}. Put it into {_TEXTS}, and list it in {__file__}."
        )
    lines = [_PREFACE]
    for component in components:
        lines.append(f"{component.name} {component.version}: {component.licence or 'see its folder'}")
        lines += [f"    {library}" for library in sorted(component.libraries)]
        for place, text in component.texts.items():
            (target := folder / component.name / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, target)
    if untraced:
        lines += ["", "From the operating system, under its terms:", *(f"    {path.name}" for path in untraced)]
        print("Warning: check the licences of", *untraced, sep="\n    ", file=sys.stderr)
    (folder / "README.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
    shutil.copyfile(ROOT / "LICENSE", folder / "LICENSE.txt")
