"""Buildings and other surface covers, as the boundary condition on top of the grid."""

from dataclasses import replace
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.site.ground import Ground
from gshp_designer.project.site.surface import Building, CoveredArea, WarmerArea
from gshp_designer.solver.heat.base import HeatSolver
from gshp_designer.solver.mesh.discretisation import OPEN_GROUND, floor_resistances, surface_cover_at
from gshp_designer.solver.mesh.grid import Grid, points_within_cells
from gshp_designer.solver.undisturbed.profile import DailyTable, UndisturbedProfile

_SAMPLES = 6  # along each side of a cell, to find the share of it under each cover
_GRADIENT_DEPTH = 0.002  # m across which the natural heat flux at the surface is read
_TOP_LAYER = 0
_MAX_SMOOTH_BEND = 0.05  # K/day² of the surface temperature; the seasons have a tenth of that
_MAX_FOURIER_IN_FROST = 0.18  # α·Δt/h² of the narrowest cell, unfrozen
_MIN_FROST_STEP_HOURS = 2


class SurfaceCovers:
    """Holds the top of the grid at each cover's disturbance θ_i, behind that cover's resistance R_i.

    A top cell may lie under several covers, with the shares w_i of its area. Open ground is one more, with θ = 0 and
    R = 0. With the resistance R_half of the cell's upper half, they act in parallel as one boundary value θ behind one
    resistance R:

        1/R = Σ w_i/(R_half + R_i),    θ = R·Σ w_i·θ_i/(R_half + R_i).

    Hours count from 1 January, 00:00.

    Attributes:
        areas: the m² that the cells give each cover.
        max_step_hours: a day under the weather, which a floor has to cancel day by day. The seasons set no limit.
        max_frost_step_hours: the same under frost. Latent heat is settled after each step, so a front must not cross
            the narrow cells at a rim within one.
    """

    def __init__(
        self, ground: Ground, grid: Grid, profile: UndisturbedProfile, tables: FreezingTables, heat: HeatSolver
    ) -> None:
        self._heat = heat
        self._tables = tables
        self._undisturbed = profile.at_depths(np.array([0, _GRADIENT_DEPTH]))
        self._disturbance = _cover_disturbances(ground, profile, self._undisturbed, tables)  # θ_i

        shares = _area_shares(ground, grid)
        self.areas: Floats = (shares[:-1] * grid.plan_areas).sum(axis=(1, 2))
        self._half_resistance = heat.surface_resistance()
        conductances = shares / (self._half_resistance + floor_resistances(ground)[:, None, None])
        self._resistance = 1 / conductances.sum(axis=0)
        self._weights = conductances[:-1] * self._resistance  # [cover, y, x]
        heat.set_surface_resistance(self._resistance)

        bends = np.abs(np.diff(self._undisturbed.table[:, 0], 2))
        self.max_step_hours = 24.0 if (bends > _MAX_SMOOTH_BEND).any() else np.inf
        top_layer = ground.layers[_TOP_LAYER]
        min_width = min(np.diff(grid.x_edges).min(), np.diff(grid.y_edges).min())
        crossing_hours = min_width**2 * top_layer.heat_capacity / top_layer.conductivity / HOUR
        self.max_frost_step_hours = float(np.clip(_MAX_FOURIER_IN_FROST * crossing_hours, _MIN_FROST_STEP_HOURS, 24))

    def _boundary_values(self, by_cover: Floats) -> Floats:
        values: Floats = np.dot(by_cover, self._weights.reshape(len(by_cover), -1))
        return values.reshape(self._resistance.shape)

    def set_boundary_values(self, hour: int) -> None:
        """Set the top of the grid for a step that ends at `hour`. The step is implicit in depth."""
        self._heat.set_surface_disturbance(self._boundary_values(self._disturbance.at(hour)))

    def surface_change(self, hour: int) -> Floats:
        """The K [y, x] by which the soil's surface, under any floor, differs from the natural one."""
        boundary = self._boundary_values(self._disturbance.at(hour))
        top_level = self._heat.disturbance[0, 1:-1, 1:-1]
        at_surface = top_level + (boundary - top_level) * self._half_resistance / self._resistance
        natural = self._undisturbed.at(hour)[:1]
        kirchhoff = at_surface + self._tables.to_kirchhoff(_TOP_LAYER, natural)
        return self._tables.to_temperature(_TOP_LAYER, kirchhoff) - natural


def _cover_disturbances(
    ground: Ground, profile: UndisturbedProfile, undisturbed: DailyTable, tables: FreezingTables
) -> DailyTable:
    """θ_i in K for each cover, from the `undisturbed` °C at the surface and just below it."""
    surface, below = tables.to_kirchhoff(_TOP_LAYER, undisturbed.table).T
    downward_flux = ground.layers[_TOP_LAYER].conductivities[2] * (surface - below) / _GRADIENT_DEPTH
    by_cover = []
    for cover in ground.patches:
        match cover:
            case Building():
                # The natural flux would pass the floor as well, and the grid carries only what is added to it.
                indoors = tables.to_kirchhoff(_TOP_LAYER, np.array(cover.temperature))
                by_cover.append(indoors - cover.floor_resistance * downward_flux)
            case WarmerArea():
                by_cover.append(tables.to_kirchhoff(_TOP_LAYER, undisturbed.table[:, 0] + cover.warmer_by))
            case CoveredArea():
                assert profile.transient  # such a cover needs the weather
                by_cover.append(tables.to_kirchhoff(_TOP_LAYER, profile.transient.surface_under(cover)))
            case _:
                assert_never(cover)
    return replace(undisturbed, table=np.column_stack(by_cover) - surface[:, None])


def _area_shares(ground: Ground, grid: Grid) -> Floats:
    """w_i as [cover, y, x], with the open ground last."""
    positions = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    x = points_within_cells(grid.x_edges, positions).ravel()
    y = points_within_cells(grid.y_edges, positions).ravel()
    covers = surface_cover_at(ground, grid.frame.to_site(np.dstack(np.meshgrid(x, y))))
    covers = covers.reshape(grid.shape[1], _SAMPLES, grid.shape[2], _SAMPLES)
    return np.array([(covers == number).mean(axis=(1, 3)) for number in [*range(len(ground.patches)), OPEN_GROUND]])
