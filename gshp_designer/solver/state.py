"""What a run carries from one block to the next, as plain data. A run that is set up anew goes on from it exactly.

A class names the attributes that it carries in `CARRIED`. Names may be dotted, and end in `[:]` for an array that
others share, which is then filled in place. Its `resumed`, if it has one, rebuilds whatever follows from them.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np


@dataclass(frozen=True)
class State:
    """`tree` is fit for JSON, and refers to the `arrays` by their position. Neither can hold code."""

    tree: Any
    arrays: list[Any]


def capture(root: object) -> State:
    """The arrays are not copied, so store them before the run goes on."""
    arrays: list[Any] = []

    def encode(value: Any) -> Any:
        if hasattr(value, "CARRIED"):
            return {"part": {name: encode(getattr(*_holder(value, name), None)) for name in value.CARRIED}}
        if isinstance(value, np.ndarray | np.generic):
            arrays.append(value)
            return {"array": len(arrays) - 1}
        if isinstance(value, dict):
            return {"dict": [[encode(key), encode(each)] for key, each in value.items()]}
        return [encode(each) for each in value] if isinstance(value, tuple | list) else value

    return State(encode(root), arrays)


def restore(root: object, state: State) -> None:
    """Raises `ValueError` if the state was not taken from a run like this one."""

    def decode(data: Any, present: Any = None) -> Any:
        match data:
            case {"part": dict(values)} if values.keys() == set(present.CARRIED):
                for name in present.CARRIED:
                    holder, key = _holder(present, name)
                    value = decode(values[name], old := getattr(holder, key, None))
                    if name.endswith("[:]"):
                        old[...] = value  # type: ignore[index]
                    elif value is not old:
                        setattr(holder, key, value)
                getattr(present, "resumed", int)()
                return present
            case {"array": int(position)}:
                array = state.arrays[position]
                # The kernels do not check their bounds.
                if isinstance(present, np.ndarray) and (array.shape, array.dtype) != (present.shape, present.dtype):
                    raise ValueError("an array has another shape")
                return array
            case {"dict": list(pairs)}:
                present.update({decode(key): decode(each) for key, each in pairs})
                return present
            case list() if isinstance(present, list):
                return [decode(*pair) for pair in zip(data, present, strict=True)]
            case list():
                return tuple(map(decode, data))
            case dict():
                raise ValueError("a part carries something else")
        return data

    try:
        decode(state.tree, root)
    except (AttributeError, LookupError, TypeError) as error:
        raise ValueError(str(error)) from None


def _holder(part: object, name: str) -> tuple[Any, str]:
    *way, key = name.removesuffix("[:]").split(".")
    return reduce(getattr, way, part), key
