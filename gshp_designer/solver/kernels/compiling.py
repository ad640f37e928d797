"""How kernels are compiled."""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from gshp_designer.version import VERSION

Function = TypeVar("Function", bound=Callable[..., object])

# Reordering sums lets loops use vector instructions. The fast-math flags that would hide a NaN stay off.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "no_cfunc_wrapper": True}

# numba's cache notices a change to a kernel's own file, but not to a kernel that it calls from another.
_SOURCES = zlib.crc32(b"".join([VERSION.encode(), *map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py")))]))


def kernel(function: Function, **options: bool) -> Function:
    """Compile on first use, keep the result on disk, and release the GIL while running."""
    function.__qualname__ += f"_{_SOURCES:08x}"
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS, **options)(function))


def lean_kernel(function: Function) -> Function:
    """One that allocates nothing. Counting the references to its arrays would take longer than an hour's step."""
    return kernel(function, _nrt=False)


def inner(function: Function) -> Function:
    """A lean part of kernels. An entry from Python would take longer to compile than the function itself."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


class _Listener(event.Listener):  # type: ignore[misc]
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
