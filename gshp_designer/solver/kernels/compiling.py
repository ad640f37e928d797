"""The decorators that compile kernels, and the numba options that all of them share."""

import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from gshp_designer.version import VERSION

Function = TypeVar("Function", bound=Callable[..., object])

# Reordering sums lets loops use vector instructions. The fast-math flags that would hide a NaN stay off.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "no_cfunc_wrapper": True}

_FOLDER = Path(__file__).parent
_KERNEL_IMPORT = re.compile(rb"^from gshp_designer\.solver\.kernels\.(\w+) import", re.MULTILINE)


@cache
def _checksum(module: str) -> int:
    """A checksum of the program's version, a `module` of this folder, and all of the folder that it imports.

    numba's cache notices a change to a kernel's own file, but not to a kernel that it calls from another. This
    checksum goes into each kernel's name, so that such a change compiles it anew.
    """
    path = _FOLDER / f"{module}.py"
    source = path.read_bytes() if path.exists() else b""  # a bundle may hold no sources
    imported = [_checksum(name.decode()) for name in _KERNEL_IMPORT.findall(source)]
    return zlib.crc32(f"{VERSION} {imported}".encode() + source)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache on disk, which loads a kernel without setting up the compiler.

    That would import all that numba can compile, and SciPy with it, and takes longer than loading every kernel.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel for this `signature`, or None."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def kernel(function: Function, **options: bool) -> Function:
    """Compile a `function` on its first use, keep the result on disk, and release the GIL while it runs."""
    function.__qualname__ += f"_{_checksum(function.__module__.rpartition('.')[2]):08x}"
    compiled = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    compiled._cache = _Cache(function)
    return cast(Function, compiled)


def lean_kernel(function: Function) -> Function:
    """A `kernel` that allocates no arrays, and so needs no reference counts.

    Counting the references to its arguments would take longer than the work of a time step.
    """
    return kernel(function, _nrt=False)


def inner(function: Function) -> Function:
    """A part of kernels that allocates no arrays. Kernels compile it in; a call from Python runs it uncompiled.

    A compiled entry from Python would take longer to build than the function itself.
    """
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


class _Listener(event.Listener):  # type: ignore[misc]
    """Calls `notify` when numba begins to compile a function."""

    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def on_start(self, _: Any) -> None:
        self._notify()

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def when_compiling(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` each time that a kernel has to be compiled because it is not on disk."""
    with event.install_listener("numba:compile", _Listener(notify)):
        yield
