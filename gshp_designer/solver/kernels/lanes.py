"""Lanes: a few single-precision numbers that the processor's vector instructions handle at once.

A recurrence along a chain of shells cannot be vectorised, but many chains can be solved side by side. A loop across
them for each link keeps every intermediate value in memory, and is several times slower than the arithmetic. A kernel
written with `Lanes` reads as the recurrence of one chain, and keeps its values in registers.

In plain Python, `Lanes` is a NumPy array [LANES], and each function here is its own definition. The second half of the
file tells numba the same in LLVM's vector types, which LLVM maps to whatever instructions the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_jitable, register_model, type_callable

from gshp_designer.arrays import Singles
from gshp_designer.solver.kernels.compiling import Function

LANES = 16
"""How many numbers are handled at once. That is two registers of 256 bits, so one can work while the other waits."""

Lanes = Singles
"""[LANES]. It has +, −, × and /, with other lanes or with a number."""

TABLE_COLUMNS = 4
"""The width of a table for `look_up`."""


def inlined(function: Function) -> Function:
    """An `inner` function that is always built into its callers, so that its lanes stay in registers."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function))


def as_lanes(array: Singles) -> Singles:
    """A contiguous `array` [i, j, LANES], whose elements [i, j] can then be read and written as `Lanes`."""
    return array


def filled(value: float) -> Lanes:
    """The same `value` in every lane."""
    return np.full(LANES, value, np.float32)


def where_negative(test: Lanes, if_negative: Lanes | float, otherwise: Lanes | float) -> Lanes:
    """One of two values in each lane, by the sign of the `test`. A NaN is not negative."""
    return np.where(test < 0, if_negative, otherwise).astype(np.float32)


def lesser(one: Lanes, other: Lanes | float) -> Lanes:
    """The minimum in each lane. Where either is NaN, it is the `other`."""
    return np.where(one < other, one, other).astype(np.float32)


def greater(one: Lanes, other: Lanes | float) -> Lanes:
    """The maximum in each lane. Where either is NaN, it is the `other`."""
    return np.where(one > other, one, other).astype(np.float32)


def sum_of(lanes: Lanes) -> float:
    """The sum over all lanes."""
    return float(lanes.sum())


def max_of(lanes: Lanes) -> float:
    """The maximum over all lanes."""
    return float(lanes.max())


def look_up(table: Singles, first: Lanes, position: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The columns of a contiguous `table` [row, TABLE_COLUMNS] in the rows `first` + `position`, each rounded down."""
    columns = table[first.astype(int) + position.astype(int)].T
    return columns[0], columns[1], columns[2], columns[3]


class _LanesType(types.Type):  # type: ignore[misc]
    """numba's type of `Lanes`."""


class _ArrayOfLanesType(types.Type):  # type: ignore[misc]
    """numba's type of what `as_lanes` returns."""


_LANES = _LanesType("Lanes")
_ARRAY_OF_LANES = _ArrayOfLanesType("ArrayOfLanes")
_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FLOAT_BYTES = 4


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


@register_model(_ArrayOfLanesType)
class _ArrayOfLanesModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, [("data", types.CPointer(types.float32)), ("columns", types.intp)])


def _shuffle(builder: Any, one: Any, other: Any, order: list[int]) -> Any:
    """The elements in this `order` of two vectors, the second counted after the first."""
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The `arguments` as vectors. A number stands in every lane."""
    vectors = []
    for numba_type, value in zip(signature.args, arguments, strict=True):
        if numba_type != _LANES:
            single = context.cast(builder, value, numba_type, types.float32)
            in_first = builder.insert_element(_VECTOR(ir.Undefined), single, _INDEX(0))
            value = _shuffle(builder, in_first, in_first, [0] * LANES)
        vectors.append(value)
    return vectors


def _define(function: Any, count: int, build: Callable[..., Any], result: Any = _LANES) -> None:
    """Compile a `function` of `count` lanes or numbers as `build`(builder, *vectors).

    An operator between two numbers stays numba's own.
    """
    is_operator = function.__module__ != __name__

    def result_type(*arguments: Any) -> Any:
        are_operands = all(argument == _LANES or isinstance(argument, types.Number) for argument in arguments)
        return result if are_operands and (_LANES in arguments or not is_operator) else None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *_operands(context, builder, signature, arguments))

    # numba reads the parameters from the signature, so each count has its own.
    typers = [lambda a: result_type(a), lambda a, b: result_type(a, b), lambda a, b, c: result_type(a, b, c)]
    type_callable(function)(lambda _: typers[count - 1])
    if is_operator:
        for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
            lower_builtin(function, *pair)(lower)
    else:
        lower_builtin(function, *[types.Any] * count)(lower)


def _arithmetic(instruction: str) -> Callable[..., Any]:
    """Builds an `instruction` that may be fused with the next, as in a multiply-add."""
    return lambda builder, one, other: getattr(builder, instruction)(one, other, flags=("contract",))


def _choice(comparison: str) -> Callable[..., Any]:
    """Builds the choice of the first vector where the `comparison` with the second holds."""
    return lambda builder, one, other: builder.select(builder.fcmp_ordered(comparison, one, other), one, other)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    """Builds the number that is left when the two halves of a vector are combined again and again."""

    def build(builder: Any, vector: Any) -> Any:
        while (half := vector.type.count // 2) > 0:
            lower = _shuffle(builder, vector, vector, list(range(half)))
            upper = _shuffle(builder, vector, vector, list(range(half, 2 * half)))
            vector = combine(builder, lower, upper)
        return builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())

    return build


def _build_where_negative(builder: Any, test: Any, if_negative: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", test, _VECTOR(None)), if_negative, otherwise)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), 2, _arithmetic(_instruction))
_define(filled, 1, lambda _, vector: vector)
_define(where_negative, 3, _build_where_negative)
_define(lesser, 2, _choice("<"))
_define(greater, 2, _choice(">"))
_define(sum_of, 1, _reduction(_arithmetic("fadd")), types.float64)
_define(max_of, 1, _reduction(_choice(">")), types.float64)


def _is_singles(array: Any, dimensions: int) -> bool:
    return isinstance(array, types.Array) and (array.dtype, array.ndim, array.layout) == (
        types.float32,
        dimensions,
        "C",
    )


type_callable(as_lanes)(lambda _: lambda array: _ARRAY_OF_LANES if _is_singles(array, 3) else None)
type_callable(operator.getitem)(lambda _: lambda array, index: _LANES if array == _ARRAY_OF_LANES else None)
type_callable(operator.setitem)(
    lambda _: lambda array, index, lanes: types.none if (array, lanes) == (_ARRAY_OF_LANES, _LANES) else None
)
type_callable(look_up)(
    lambda _: lambda table, first, position: types.UniTuple(_LANES, TABLE_COLUMNS) if _is_singles(table, 2) else None
)


def _lower_as_lanes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    result = context.make_helper(builder, _ARRAY_OF_LANES)
    result.data = array.data
    result.columns = builder.extract_value(array.shape, 1)
    return result._getvalue()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The pointer to the lanes at array[i, j]."""
    array = context.make_helper(builder, _ARRAY_OF_LANES, arguments[0])
    i, j = (
        context.cast(builder, builder.extract_value(arguments[1], axis), signature.args[1][axis], types.intp)
        for axis in range(2)
    )
    first = builder.mul(builder.add(builder.mul(i, array.columns), j), i.type(LANES))
    return builder.bitcast(builder.gep(array.data, [first]), _VECTOR.as_pointer())


def _lower_getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=_FLOAT_BYTES)


def _lower_setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=_FLOAT_BYTES)
    return context.get_dummy_value()


def _lower_look_up(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Each lane's row is read at once, and the rows are transposed. That is faster than a gather for each column."""
    table = context.make_array(signature.args[0])(context, builder, arguments[0])
    indices = ir.VectorType(_INDEX, LANES)
    row = builder.add(builder.fptosi(arguments[1], indices), builder.fptosi(arguments[2], indices))
    start = builder.mul(row, indices([TABLE_COLUMNS] * LANES))
    row_pointer = ir.VectorType(ir.FloatType(), TABLE_COLUMNS).as_pointer()

    def rows_of(lanes: range) -> Any:
        """The rows of these lanes, one after the other in one vector."""
        if len(lanes) > 1:
            halves = rows_of(lanes[: len(lanes) // 2]), rows_of(lanes[len(lanes) // 2 :])
            return _shuffle(builder, *halves, list(range(TABLE_COLUMNS * len(lanes))))
        offset = builder.zext(builder.extract_element(start, _INDEX(lanes[0])), ir.IntType(64))
        return builder.load(builder.bitcast(builder.gep(table.data, [offset]), row_pointer), align=_FLOAT_BYTES)

    def mix(one: Any, other: Any, in_block: tuple[int, ...]) -> Any:
        """The same shuffle within each block of four lanes, which is a single instruction."""
        return _shuffle(builder, one, other, [block + place for block in range(0, LANES, 4) for place in in_block])

    a, b, c, d = (rows_of(range(lane, LANES, 4)) for lane in range(4))
    columns = []
    for pair in (0, 2):
        interleaved = (pair, LANES + pair, pair + 1, LANES + pair + 1)
        of_a_and_b = mix(a, b, interleaved)
        of_c_and_d = mix(c, d, interleaved)
        columns += [mix(of_a_and_b, of_c_and_d, (n, n + 1, LANES + n, LANES + n + 1)) for n in (0, 2)]
    return context.make_tuple(builder, signature.return_type, columns)


lower_builtin(as_lanes, types.Array)(_lower_as_lanes)
lower_builtin(operator.getitem, _ArrayOfLanesType, types.BaseTuple)(_lower_getitem)
lower_builtin(operator.setitem, _ArrayOfLanesType, types.BaseTuple, _LanesType)(_lower_setitem)
lower_builtin(look_up, types.Array, _LanesType, _LanesType)(_lower_look_up)
