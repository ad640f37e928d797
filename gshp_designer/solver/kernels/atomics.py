"""Whole numbers that two threads share inside kernels, where no lock is to be had. Each is an element of an array.

In plain Python each function is its own definition. Compiled, it is one indivisible instruction, and all that a thread
wrote before `raise_to` is seen by a thread that has read the new value with `read`.
"""

import platform
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from gshp_designer.arrays import Ints

_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")


def raise_to(numbers: Ints, index: int, value: int) -> int:
    """Raise one of the `numbers` to this `value`, unless it is greater. Returns what it was before."""
    before = int(numbers[index])
    numbers[index] = max(before, value)
    return before


def read(numbers: Ints, index: int) -> int:
    """One of the `numbers`, as it is now."""
    return int(numbers[index])


def rest() -> None:
    """Tell the processor that this loop only waits, so that it rests for some nanoseconds."""


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [context.cast(builder, arguments[1], signature.args[1], types.intp)])


def _lower_raise_to(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    value = context.cast(builder, arguments[2], signature.args[2], types.int64)
    return builder.atomic_rmw("max", _address(context, builder, signature, arguments), value, "acq_rel")


def _lower_read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load_atomic(_address(context, builder, signature, arguments), "acquire", 8)


def _lower_rest(context: Any, builder: Any, *_: Any) -> Any:
    if _IS_X86:
        without_arguments = ir.FunctionType(ir.VoidType(), [])
        builder.call(cgutils.get_or_insert_function(builder.module, without_arguments, "llvm.x86.sse2.pause"), [])
    return context.get_dummy_value()


_NUMBERS = types.Array(types.int64, 1, "C")
type_callable(raise_to)(lambda _: lambda numbers, index, value: types.int64 if numbers == _NUMBERS else None)
type_callable(rest)(lambda _: lambda: types.none)
type_callable(read)(lambda _: lambda numbers, index: types.int64 if numbers == _NUMBERS else None)
lower_builtin(raise_to, types.Array, types.Integer, types.Integer)(_lower_raise_to)
lower_builtin(read, types.Array, types.Integer)(_lower_read)
lower_builtin(rest)(_lower_rest)
