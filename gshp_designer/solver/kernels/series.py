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
