"""The part of the thermal interference between boreholes that the grid is too coarse to carry."""

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.base.dates import HOUR
from gshp_designer.solver.borehole.near_field import NearField
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.mesh.discretisation import Segments
from gshp_designer.solver.mesh.grid import Grid

_FLOW_TOLERANCE = 0.1  # the share by which a flow may differ from the regional one and still count as that
_UPDATE_HOURS = (1, 2, 3, 4, 6, 8, 12, 24, 48, 72)
_UPDATES_PER_TRAVEL_TIME = 5


class InterferenceCorrection:
    """What other boreholes add at each segment's wall, beyond the grid's reading there.

    It is the sum of three `NearField`s, each of which is None where no borehole needs it:

    - `close`, from boreholes within a few cells;
    - `plumes`, from boreholes upstream in the regional flow, whose plumes are narrower than a cell;
    - `diverted_plumes`, the same where wells or zones have turned the flow.
    """

    def __init__(self, grid: Grid, segments: Segments, shells: Shells, close_cells: float) -> None:
        """The `shells` must still stand in the regional flow. Call `fit_to_flow` before use."""
        self._grid = grid
        self._segments = segments
        self._shells = shells
        self._close_cells = close_cells
        self._regional = shells.materials
        self.plumes = NearField.along_plumes(grid, segments, shells)

    def fit_to_flow(self, flow: Floats) -> None:
        """Follow the shells into this `flow`: C_w·v in W/m²K [row, borehole, (x, y)]."""
        grid = self._grid
        segments = self._segments
        shells = self._shells
        self.close = NearField.between_boreholes(grid, segments, shells, self._close_cells)
        # `plumes` give way to `diverted_plumes` between once and twice the tolerance.
        deviation = np.linalg.norm(flow - self._regional.flow, axis=2) / self._regional.speed.clip(1e-12)
        self._regional_share = np.clip(2 - deviation / _FLOW_TOLERANCE, 0, 1).ravel()
        self.diverted_plumes = NearField.along_diverted_plumes(grid, segments, shells, deviation > _FLOW_TOLERANCE)

    def update_hours(self) -> int | None:
        """How many hours the shells may run between two calls of `at_walls`. None if a step of the grid will do.

        It is a fraction of the time d²/4α in which heat crosses the distance d between the closest boreholes.
        """
        if self.close is None:
            return None
        diffusivity = self._shells.materials.diffusivity.max()
        travel_hours = self.close.min_distance**2 / (4 * diffusivity * HOUR)
        return max((hours for hours in _UPDATE_HOURS if hours <= travel_hours / _UPDATES_PER_TRAVEL_TIME), default=1)

    def at_walls(self, progress: float) -> Floats:
        """The correction in K [segment], at `progress` from 0 to 1 through the grid's last step."""
        total = np.zeros(self._segments.length.size)
        if self.close:
            total += self.close.temperature_change(progress).ravel()
        if self.plumes:
            total += self.plumes.temperature_change(progress, self._regional_share).ravel()
        if self.diverted_plumes:
            total += self.diverted_plumes.temperature_change(progress, 1 - self._regional_share).ravel()
        return total
