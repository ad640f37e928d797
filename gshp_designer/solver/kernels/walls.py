"""The segments' walls before and after a run of time steps: their background temperature and their margin to frost.

Arrays are [segment] unless they say otherwise, row after row of boreholes.
"""

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.solver.kernels.compiling import lean_kernel
from gshp_designer.solver.kernels.modes import CHANGE, START

STEP_START, STEP_END = range(2)
CORRECTION, AXIS = range(2)
"""The first two axes of the readings: an end of the grid's step; and the shells' calibration or the grid, in K."""

FROST_POINT, FLUID_WEIGHT, DROP_PER_WATT = range(3)
"""The rows of the walls' constants: °C, a share, and K per W of the borehole. See `ice.wall_frost`."""


@lean_kernel
def wall_background(
    undisturbed: tuple[Floats, Floats],
    readings: Floats,
    progress: tuple[float, float],
    interference: tuple[Floats, Floats],
    background: Floats,
) -> None:
    """Write the walls' `background` temperature [(START, CHANGE), segment] in °C, between two moments.

    It is the sum of the `undisturbed` temperature [row], the `interference`, and the `readings` at a `progress` from 0
    to 1 through the grid's step. The pairs hold the values of both moments.
    """
    count = background.shape[1] // len(undisturbed[0])
    for moment in range(2):
        by_row = undisturbed[moment]
        added = interference[moment]
        share = progress[moment]
        for row in range(len(by_row)):
            for b in range(count):
                s = np.uint64(row * count + b)
                at_start = readings[STEP_START, CORRECTION, s] + readings[STEP_START, AXIS, s]
                at_end = readings[STEP_END, CORRECTION, s] + readings[STEP_END, AXIS, s]
                background[moment, s] = by_row[row] + (at_start + share * (at_end - at_start)) + added[s]
    for segment in range(background.shape[1]):
        background[CHANGE, segment] -= background[START, segment]


@lean_kernel
def frost_margins(
    constants: Floats, wall: Floats, fluid: Floats, power: Floats, steps_per_day: int, workspace: Floats, margin: Floats
) -> None:
    """Write into each step's `margin` the K by which the coldest point of any wall stays above frost on that day.

    `constants` is [3, row, borehole], and `wall` [day, row, borehole] holds each day's minimum in °C. `fluid` (°C) and
    `power` (W) are [step, borehole]. `workspace` is [3, borehole].
    """
    min_fluid = workspace[0]
    max_power = workspace[1]
    min_margin = workspace[2]
    days, rows, count = wall.shape
    for day in range(days):
        first = day * steps_per_day
        end = min(first + steps_per_day, len(margin))
        for b in range(count):
            min_fluid[b] = np.inf
            max_power[b] = -np.inf
            min_margin[b] = np.inf
        for step in range(first, end):
            for b in range(count):
                min_fluid[b] = min(min_fluid[b], fluid[step, b])
                max_power[b] = max(max_power[b], power[step, b])
        for row in range(rows):
            for b in range(count):
                below_mean = constants[FLUID_WEIGHT, row, b] * (wall[day, row, b] - min_fluid[b])
                below_mean += constants[DROP_PER_WATT, row, b] * max_power[b]
                coldest = wall[day, row, b] - max(below_mean, 0.0)
                min_margin[b] = min(min_margin[b], coldest - constants[FROST_POINT, row, b])
        of_day = np.inf
        for b in range(count):
            of_day = min(of_day, min_margin[b])
        for step in range(first, end):
            margin[step] = of_day
