"""What the shells read of the grid: the background temperature at both ends of the grid's step, and linear between."""

from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.solver.coupling.grid_model import GridModel
from gshp_designer.solver.ice.background import RING_RADII, BackgroundTemperature, ring_stencils
from gshp_designer.solver.kernels.walls import AXIS, CORRECTION, STEP_END, STEP_START, wall_background
from gshp_designer.solver.mesh.discretisation import Segments

_RINGS = slice(AXIS, None)  # the grid on each of `RING_RADII`, the first of which is the axis


@dataclass(frozen=True)
class GridReadingsState:
    """The grid's last step."""

    step: tuple[int, int]  # the hours at which it began and ended
    values: Floats  # [(STEP_START, STEP_END), (CORRECTION, ring after ring), segment], K


class GridReadings:
    """The grid's disturbance around each segment, and the shells' calibration. Arrays are [segment].

    Only ice needs the rings around the axes, so they are read only where the caller asks for `all_rings`.

    Attributes:
        step: the hours at which the grid's last step began and ended.
        axis_stencils: those through which the segments read the grid, and give it their heat.
    """

    def __init__(self, grid_model: GridModel, segments: Segments, walls_can_freeze: bool) -> None:
        self._grid_model = grid_model
        self._rows = segments.rows
        self._borehole_count = len(segments.radius)
        self._stencils = [ring_stencils(grid_model.grid, segments.points, radius) for radius in RING_RADII]
        self.axis_stencils = self._stencils[0]
        self.step = (grid_model.hour, grid_model.hour)
        self._values = np.zeros((2, AXIS + (len(RING_RADII) if walls_can_freeze else 1), segments.length.size))

    def checkpoint(self) -> GridReadingsState:
        """The state between two blocks."""
        return GridReadingsState(step=self.step, values=self._values)

    def restore(self, state: GridReadingsState) -> None:
        """Go on from a `checkpoint`."""
        self.step = state.step
        self._values = state.values

    def read(self, all_rings: bool) -> None:
        """Take the grid as it is now for the end of its step."""
        for reading, stencils in enumerate(self._stencils if all_rings else self._stencils[:1], AXIS):
            self._values[STEP_END, reading] = self._grid_model.heat.read(self._rows, stencils).ravel()

    def after_step(self, correction: Floats, all_rings: bool) -> None:
        """Read the grid, which has taken a step. `correction` is the shells' calibration in K at the step's end."""
        self.step = (self.step[STEP_END], self._grid_model.hour)
        self._values[STEP_START] = self._values[STEP_END]
        self._values[STEP_END, CORRECTION] = correction
        self.read(all_rings)

    def add_rings(self) -> None:
        """Begin to read all rings within a step. At its start, they differed from the axis as they do at its end."""
        self.read(all_rings=True)
        at_start, at_end = self._values
        at_start[_RINGS] = at_start[AXIS] + (at_end[_RINGS] - at_end[AXIS])

    def progress(self, hour: int) -> float:
        """How far `hour` lies through the grid's last step, from 0 to 1."""
        start, end = self.step
        return (hour - start) / max(end - start, 1)

    def at_walls(self, hours: tuple[int, int], interference: tuple[Floats, Floats]) -> Floats:
        """The walls' background temperature [(START, CHANGE), segment] in °C, from one of two `hours` to the other.

        `interference` is the K that other boreholes add at those hours.
        """
        first, last = hours
        table = self._grid_model.undisturbed_kirchhoff
        undisturbed = table.at(first)[self._rows], table.at(last)[self._rows]
        background = np.empty((2, self._values.shape[2]))
        progress = self.progress(first), self.progress(last)
        wall_background(undisturbed, self._values, progress, interference, background)
        return background

    def background_at(self, hour: int, interference: Floats | float) -> BackgroundTemperature:
        """The parts of the background temperature at an `hour` within the grid's last step."""
        progress = self.progress(hour)
        at_start, at_end = self._values
        if progress == 0:
            values = at_start
        elif progress == 1:
            values = at_end
        else:
            values = at_start + progress * (at_end - at_start)
        undisturbed = self._grid_model.undisturbed_kirchhoff.at(hour)[self._rows].repeat(self._borehole_count)
        return BackgroundTemperature(undisturbed, values[_RINGS], values[CORRECTION], interference)
