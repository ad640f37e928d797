"""A compressed HDF5 dataset that grows along its first axis.

Its chunks are those of HDF5's standard filters, shuffle and gzip, so any reader opens them. They are compressed here by
ISA-L, which is several times as fast as the zlib inside HDF5, and are then handed to HDF5 as they are.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from isal import isal_zlib

# Each chunk hands Python's lock to and fro with the solver's thread, so they are large. They take 2 ms to read.
_CHUNK_VALUES = 2**17
_MAX_CHUNK_ROWS = 8192  # of a series, whose last chunk is compressed again at every flush
_MAX_CHUNK_VALUES_OF_TABLE = 2**15  # likewise
_COMPRESSION_LEVEL = 1


def _chunk_shape(row_shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of the pieces in which a dataset is compressed. Only 3D fields are cut within a row."""
    row = tuple(max(size, 1) for size in row_shape)
    if len(row) == 3:
        chunk_count = math.ceil(math.prod(row) / _CHUNK_VALUES)
        return 1, math.ceil(row[0] / chunk_count), *row[1:]
    if len(row) == 2:
        return 1, *row
    return min(max(_MAX_CHUNK_VALUES_OF_TABLE // math.prod(row), 1), _MAX_CHUNK_ROWS), *row


def _compressed(chunk: Any) -> bytes:
    """The bytes that HDF5's filters would make of a `chunk`: all first bytes of its values, then all second ones."""
    by_byte = chunk.ravel().view(np.uint8).reshape(-1, chunk.itemsize).T
    return isal_zlib.compress(np.ascontiguousarray(by_byte).data, _COMPRESSION_LEVEL)


class GrowingDataset:
    """A new dataset without rows, in an open HDF5 `file`."""

    def __init__(self, file: Any, name: str, units: str, row_shape: tuple[int, ...], dtype: str) -> None:
        self._chunk_shape = _chunk_shape(row_shape)
        self._dataset = file.create_dataset(
            name,
            (0, *row_shape),
            dtype,
            maxshape=(None, *(size or None for size in row_shape)),  # HDF5 has no chunks along an axis fixed at 0
            chunks=self._chunk_shape,
            compression="gzip",
            compression_opts=_COMPRESSION_LEVEL,
            shuffle=True,
        )
        self._dataset.attrs["units"] = units
        self._row_count = 0
        self._in_last_chunk = np.zeros((0, *row_shape), dtype)  # the rows of a chunk that is not full yet

    def __len__(self) -> int:
        return self._row_count

    def append(self, rows: Any) -> None:
        """Write `rows` after the present ones. A last chunk that was not full is written anew."""
        first = self._row_count - len(self._in_last_chunk)
        row_shape = self._in_last_chunk.shape[1:]
        rows = np.asarray(rows, self._in_last_chunk.dtype)
        if rows.shape[1:] != row_shape:
            raise ValueError(f"rows of the shape {rows.shape[1:]} do not fit {self._dataset.name}")
        if len(self._in_last_chunk):
            rows = np.concatenate([self._in_last_chunk, rows])
        chunks = list(self._chunks_of(rows, first)) if rows.size else []
        self._dataset.id.set_extent((first + len(rows), *row_shape))
        for offset, chunk in chunks:
            self._dataset.id.write_direct_chunk(offset, chunk)
        self._row_count = first + len(rows)
        self._in_last_chunk = rows[len(rows) - len(rows) % self._chunk_shape[0] :].copy()

    def _chunks_of(self, rows: Any, first: int) -> Iterator[tuple[tuple[int, ...], bytes]]:
        """Each chunk of the `rows` that begin at the dataset's `first`: its offset and its compressed bytes."""
        shape = self._chunk_shape
        starts = [range(0, size, step) for size, step in zip(rows.shape, shape, strict=True)]
        for start in itertools.product(*starts):
            chunk = rows[tuple(slice(begin, begin + step) for begin, step in zip(start, shape, strict=True))]
            if chunk.shape != shape:
                whole = np.zeros(shape, rows.dtype)
                whole[tuple(map(slice, chunk.shape))] = chunk
                chunk = whole
            yield (first + start[0], *start[1:]), _compressed(chunk)
