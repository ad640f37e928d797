"""Keeps the bundle's compiled kernels in the user's cache folder, one set for each build.

numba's own choice depends on the program's path and file. Moving the bundle would compile everything again, and the
window and the console would each overwrite what the other has compiled.
"""

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from types import FunctionType


def use() -> None:
    """Call this before numba is imported."""
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = f"{__name__}.{Locator.__name__}"


def _user_caches() -> Path:
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches"
    chosen = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return chosen if chosen.is_absolute() else Path.home() / ".cache"


@cache
def _build_id() -> str:
    return Path(__file__).with_name("build-id").read_text(encoding="ascii")


@cache
def _folder() -> Path:
    try:
        folder = _user_caches() / "gshp-designer" / "kernels" / _build_id()
        folder.mkdir(parents=True, exist_ok=True)
        (probe := folder / f"probe-{os.getpid()}").touch()
        probe.unlink()
    except (OSError, RuntimeError):  # the second, for a user without a home
        # Kernels are code, so a lasting folder that others could write to will not do.
        folder = Path(tempfile.mkdtemp(prefix="gshp-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


class Locator:
    """What numba asks about the cache of one function."""

    def __init__(self, function: FunctionType, source: str) -> None:
        self._line = function.__code__.co_firstlineno
        self._py_file = source  # numba reads it for its warnings

    @classmethod
    def from_function(cls, function: FunctionType, source: str) -> "Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(_folder())

    def ensure_cache_path(self) -> None:
        _folder().mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return _build_id()

    def get_disambiguator(self) -> str:
        return str(self._line)
