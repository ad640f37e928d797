"""What the readings of the ice radius see of the solver: the grid, the shells and their ice. They change none of it."""

from typing import TYPE_CHECKING, Protocol

import numpy as np

from gshp_designer.arrays import Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.project.geometry.neighbours import nearest
from gshp_designer.solver.borehole.near_field import NEAR_FIELD_RADIUS
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.heat.base import HeatSolver
from gshp_designer.solver.heat.freezing import GridIce
from gshp_designer.solver.heat.surface_covers import SurfaceCovers
from gshp_designer.solver.ice.partition import IceOwnership
from gshp_designer.solver.ice.wall_ice import WallIce
from gshp_designer.solver.kernels.isotherms import LevelTemperature
from gshp_designer.solver.mesh.discretisation import Levels
from gshp_designer.solver.mesh.grid import Grid
from gshp_designer.solver.undisturbed.profile import DailyTable

if TYPE_CHECKING:
    from gshp_designer.solver.heat.general import GeneralHeatSolver

NEAREST_BOREHOLES = 24
"""How many of the boreholes nearest to one are taken to matter in its ground."""


class GridSolution(Protocol):
    """The temperature and the ice on the grid, as `coupling.grid_model.GridModel` holds them."""

    grid: Grid
    levels: Levels
    rocks: Ints  # [level, y, x]
    tables: FreezingTables
    hour: int  # from 1 January, 00:00
    undisturbed_kirchhoff: DailyTable  # °C [level]
    heat: HeatSolver
    general: "GeneralHeatSolver | None"  # the same, unless it is the layered solver
    ice: GridIce | None
    surface_covers: SurfaceCovers | None


class Solution:
    """The present solution on both scales. Rows are those of the segments."""

    def __init__(self, on_grid: GridSolution, shells: Shells, wall_ice: WallIce, ownership: IceOwnership) -> None:
        assert on_grid.ice, "shells freeze only in a rock that has a freezing curve"
        self.on_grid = on_grid
        self.grid_ice = on_grid.ice
        self.shells = shells
        self.wall_ice = wall_ice
        self.ownership = ownership
        self.segments = ownership.segments
        count = min(NEAREST_BOREHOLES, len(self.segments.radius))
        # [row or 1, borehole, rank]: the boreholes nearest to each, itself first
        self._nearest = np.array([nearest(axes, axes, count)[1] for axes in self.segments.points])

    def level_of(self, row: int) -> int:
        """The grid's level that holds a row of segments."""
        return int(self.segments.rows.start + row)

    def temperature_in(self, row: int) -> LevelTemperature:
        """A copy of the parts of the Kirchhoff temperature in a row, from which it can be sampled at any point."""
        on_grid = self.on_grid
        shells = self.shells
        level = self.level_of(row)
        borehole_count = len(self.segments.radius)
        in_row = np.arange(row * borehole_count, (row + 1) * borehole_count)
        return LevelTemperature(
            x_edges=on_grid.grid.x_edges,
            y_edges=on_grid.grid.y_edges,
            disturbance=on_grid.heat.disturbance[level].copy(),
            undisturbed=float(on_grid.undisturbed_kirchhoff.at(on_grid.hour)[level]),
            axes=self.segments.points_in(row),
            radii=np.ascontiguousarray(shells.node_radii[:, :-1]),
            local=shells.at_nodes(in_row)[shells.wall_node :] * self.segments.height_fraction[row],
            near=self._nearest[min(row, len(self._nearest) - 1)],
            local_radius=NEAR_FIELD_RADIUS * on_grid.grid.cell_width,
        )
