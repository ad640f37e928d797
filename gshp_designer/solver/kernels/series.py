"""Statistics of the boreholes' series [step, borehole], in one pass where NumPy would take several."""

from gshp_designer.arrays import Floats
from gshp_designer.solver.kernels.compiling import lean_kernel

MEAN, MINIMUM, MAXIMUM = range(3)
"""The first axis of `daily_statistics`' result."""


@lean_kernel
def daily_statistics(values: Floats, steps_per_day: int, result: Floats) -> None:
    """Write the `result` [(MEAN, MINIMUM, MAXIMUM), day, borehole] of finite `values`. The last day may be short."""
    for day in range(result.shape[1]):
        mean = result[MEAN, day]
        minimum = result[MINIMUM, day]
        maximum = result[MAXIMUM, day]
        first = day * steps_per_day
        end = min(first + steps_per_day, len(values))
        for b in range(len(mean)):
            mean[b] = minimum[b] = maximum[b] = values[first, b]
        for step in range(first + 1, end):
            row = values[step]
            for b in range(len(mean)):
                mean[b] += row[b]
                minimum[b] = row[b] if row[b] < minimum[b] else minimum[b]
                maximum[b] = row[b] if row[b] > maximum[b] else maximum[b]
        for b in range(len(mean)):
            mean[b] /= end - first


@lean_kernel
def net_and_gross(values: Floats) -> tuple[float, float]:
    """The sum of a list of `values`, and that of their magnitudes."""
    net = 0.0
    gross = 0.0
    for n in range(len(values)):
        net += values[n]
        gross += abs(values[n])
    return net, gross


@lean_kernel
def count_within(values: Floats, low: float, high: float) -> int:
    """How many of a list of `values` lie from `low` to `high`. A NaN does not."""
    count = 0
    for n in range(len(values)):
        count += (low <= values[n]) & (values[n] <= high)
    return count
