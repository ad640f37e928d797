"""Chunks that the program compresses itself, as HDF5's own filters read them."""

import h5py
import numpy as np
import pytest

from gshp_designer.results.storage.growing import GrowingDataset


@pytest.mark.parametrize(
    ("row_shape", "dtype", "most_rows"),
    [
        ((), "f8", 6000),
        ((), "?", 6000),
        ((0,), "f8", 9),
        ((100,), "f4", 400),
        ((3, 2), "f4", 3),
        ((7, 150, 151), "f4", 2),
    ],
)
def test_rows_that_come_in_any_pieces_are_read_back_after_each(tmp_path, row_shape, dtype, most_rows):
    rng = np.random.default_rng(0)
    expected = np.zeros((0, *row_shape), dtype)
    with h5py.File(tmp_path / "rows.h5", "w") as file:
        dataset = GrowingDataset(file, "group/rows", "K", row_shape, dtype)
        for count in (0, *rng.integers(1, most_rows, 6), 0):
            rows = rng.normal(size=(count, *row_shape)).round(1)
            dataset.append(rows)
            expected = np.concatenate([expected, rows.astype(dtype)])
            assert len(dataset) == len(expected)
            assert np.array_equal(file["group/rows"][:], expected)
        with pytest.raises(ValueError, match="do not fit"):
            dataset.append(np.zeros((1, 5, 5)))
    with h5py.File(tmp_path / "rows.h5") as file:
        assert np.array_equal(file["group/rows"][:], expected)
