"""The daily statistics against NumPy's."""

import numpy as np
import pytest

from gshp_designer.solver.kernels import series
from tests.solver.kernels.checking import checks


@checks(series, "daily_statistics")
def test_each_day_has_its_mean_and_extremes_even_if_it_is_cut_short():
    values = np.random.default_rng(0).normal(size=(9, 21))
    result = np.empty((3, 3, 21))
    series.daily_statistics(values, 4, result)
    for row, statistic in ((series.MEAN, np.mean), (series.MINIMUM, np.min), (series.MAXIMUM, np.max)):
        assert result[row] == pytest.approx(np.array([statistic(day, axis=0) for day in np.split(values, [4, 8])]))


@checks(series, "net_and_gross", "count_within")
def test_sums_and_counts_in_one_pass():
    values = np.random.default_rng(0).normal(size=101)
    assert series.net_and_gross(values) == pytest.approx((values.sum(), np.abs(values).sum()))
    assert (
        series.count_within(np.append(values, [np.nan, 1.0]), -0.5, 1.0) == ((values >= -0.5) & (values <= 1)).sum() + 1
    )
