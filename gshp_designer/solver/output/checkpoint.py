"""Checkpoints: the state of a run between two blocks, as plain data from which a new run goes on exactly.

Each stateful part of the solver has a frozen dataclass for its state, and the two methods of `Stateful`. The states of
its own parts are fields of that dataclass. This module turns such a dataclass into a JSON tree with a list of arrays,
and back, by the declared types of its fields. These may be bool, int, float, str, `Message`, NumPy arrays,
other dataclasses, tuples, dicts, and `X | None`.

A part that only some runs have is imported only by those. Its state is declared in quotes, as `"X | None"`, and takes
the type that the run itself has there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Protocol, TypeVar, Union, get_args, get_origin

import numpy as np

from gshp_designer.text.messages import Message, from_json, to_json

PartState = TypeVar("PartState")

_SCALARS: dict[type, tuple[type, ...]] = {
    bool: (bool, np.bool_),
    int: (int, np.integer),
    float: (float, int, np.integer),
    str: (str,),
}
"""For each declared type, the types of the values that it holds without loss."""


class Stateful(Protocol[PartState]):
    """A part of the solver that carries values from one block to the next."""

    def checkpoint(self) -> PartState:
        """The present state. Its arrays are not copied, so store them before the run goes on."""

    def restore(self, state: PartState) -> None:
        """Take over a `state` in a part that has just been set up, and rebuild whatever follows from it."""


@dataclass(frozen=True)
class State:
    """A checkpoint as it is stored. `tree` is fit for JSON, and refers to the `arrays` by their position.

    Neither can hold code.
    """

    tree: Any
    arrays: list[Any]


def capture(root: Stateful[Any]) -> State:
    """The checkpoint of `root`. The arrays are not copied, so store them before the run goes on."""
    state = root.checkpoint()
    arrays: list[Any] = []
    return State(_encode(state, type(state), arrays), arrays)


def restore(root: Stateful[Any], stored: State) -> None:
    """Give a `stored` checkpoint to a `root` that has just been set up.

    Raises `ValueError` if it was not taken from a run like this one: if a name is missing or unknown, if a value has
    another type, or if an array has another shape than the one that it replaces.
    """
    fresh = root.checkpoint()
    root.restore(_decode(stored.tree, type(fresh), fresh, stored.arrays, type(fresh).__name__))


def checkpoint_optional(part: Stateful[PartState] | None) -> PartState | None:
    """The state of a part that only some runs have."""
    return None if part is None else part.checkpoint()


def restore_optional(part: Stateful[PartState] | None, state: PartState | None) -> None:
    """Restore a part that only some runs have. Raises `ValueError` if either the part or its state is absent."""
    if part is not None and state is not None:
        part.restore(state)
    elif part is not None or state is not None:
        raise ValueError("the checkpoint is of a run with other parts")


def _encode(value: Any, declared: Any, arrays: list[Any]) -> Any:
    """The JSON form of a `value` of the `declared` type. Its arrays are appended to `arrays`."""
    origin = get_origin(declared)
    if origin in (Union, UnionType):
        return None if value is None else _encode(value, _without_none(declared), arrays)
    if isinstance(declared, type) and is_dataclass(declared) and isinstance(value, declared):
        members = _field_types(type(value), value)
        return {name: _encode(getattr(value, name), member, arrays) for name, member in members.items()}
    if origin is np.ndarray and isinstance(value, np.ndarray) and value.dtype == _dtype(declared):
        arrays.append(value)
        return len(arrays) - 1
    if origin is tuple and isinstance(value, tuple):
        items = zip(value, _item_types(declared, len(value)), strict=True)
        return [_encode(item, item_type, arrays) for item, item_type in items]
    if origin is dict and isinstance(value, dict):
        return [_encode(pair, _pair_type(declared), arrays) for pair in value.items()]
    if declared is Message and isinstance(value, Message):
        return to_json(value)
    if declared is NoneType and value is None:
        return None
    if isinstance(value, _SCALARS.get(declared, ())):
        return declared(value)
    raise TypeError(f"a checkpoint cannot hold this {type(value).__name__} as {declared}")


def _decode(data: Any, declared: Any, fresh: Any, arrays: list[Any], where: str) -> Any:
    """The value of the `declared` type that the JSON `data` stands for.

    `fresh` is the value that it replaces, or None. `where` names it in errors.
    """
    origin = get_origin(declared)
    if origin in (Union, UnionType):
        return None if data is None else _decode(data, _without_none(declared), fresh, arrays, where)
    if isinstance(declared, type) and is_dataclass(declared) and isinstance(data, dict):
        # The run's own part tells which subclass is meant.
        return _decode_record(data, declared if fresh is None else type(fresh), fresh, arrays, where)
    if origin is np.ndarray:
        array = _array_at(data, arrays, where)
        # The kernels do not check their bounds.
        if array.dtype != _dtype(declared) or (fresh is not None and array.shape != fresh.shape):
            raise ValueError(f"{where} has another shape or dtype")
        return array
    if origin is tuple and isinstance(data, list):
        return _decode_tuple(data, declared, fresh, arrays, where)
    if origin is dict and isinstance(data, list):
        return dict(_decode(pair, _pair_type(declared), None, arrays, where) for pair in data)
    if declared is Message and isinstance(data, dict) and "template" in data:
        return from_json(data)
    if type(data) is declared:
        return data
    raise ValueError(f"{where} has another type")


def _decode_record(data: dict[str, Any], record: type, fresh: Any, arrays: list[Any], where: str) -> Any:
    members = _field_types(record, fresh)
    if missing := members.keys() - data.keys():
        raise ValueError(f"{where}.{min(missing)} is missing")
    if unknown := data.keys() - members.keys():
        raise ValueError(f"{where}.{min(unknown)} is unknown")
    values = {}
    for name, member in members.items():
        replaced = None if fresh is None else getattr(fresh, name)
        values[name] = _decode(data[name], member, replaced, arrays, f"{where}.{name}")
    return record(**values)


def _decode_tuple(data: list[Any], declared: Any, fresh: Any, arrays: list[Any], where: str) -> tuple[Any, ...]:
    item_types = _item_types(declared, len(data))
    replaced = [None] * len(data) if fresh is None else fresh
    if not len(data) == len(item_types) == len(replaced):
        raise ValueError(f"{where} has another length")
    return tuple(_decode(data[n], item_types[n], replaced[n], arrays, f"{where}[{n}]") for n in range(len(data)))


def _array_at(position: Any, arrays: list[Any], where: str) -> np.typing.NDArray[Any]:
    if type(position) is not int or not 0 <= position < len(arrays):
        raise ValueError(f"{where} refers to no array")
    return np.asarray(arrays[position])


def _field_types(record: type, present: Any) -> dict[str, Any]:
    """The declared types of a dataclass's fields. Those in quotes are the types that its `present` value has."""
    return {
        field.name: type(getattr(present, field.name)) if isinstance(field.type, str) else field.type
        for field in fields(record)
    }


def _without_none(optional: Any) -> Any:
    """X of `X | None`."""
    (declared,) = (member for member in get_args(optional) if member is not NoneType)
    return declared


def _item_types(declared: Any, count: int) -> Sequence[Any]:
    """The types of the items of `tuple[X, Y]`, or of `count` items of `tuple[X, ...]`."""
    members = get_args(declared)
    return [members[0]] * count if members[-1] is Ellipsis else members


def _pair_type(declared: Any) -> Any:
    """`tuple[K, V]` of `dict[K, V]`."""
    return tuple.__class_getitem__(get_args(declared))


def _dtype(declared: Any) -> Any:
    """X of `NDArray[X]`."""
    return get_args(get_args(declared)[1])[0]
