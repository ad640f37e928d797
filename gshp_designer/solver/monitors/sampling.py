"""Readings of the temperature: at monitoring points, under the property boundary, and everywhere for a snapshot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.site.ground import Ground
from gshp_designer.project.site.placed import MonitoringPoint, Placed
from gshp_designer.solver.borehole.near_field import NEAR_FIELD_RADIUS, NearField
from gshp_designer.solver.coupling.borefield_model import BorefieldModel
from gshp_designer.solver.coupling.grid_model import GridModel
from gshp_designer.solver.kernels.cells import gather
from gshp_designer.solver.output.blocks import Snapshot

BOUNDARY_INTERVAL = 5 * 24
"""The hours between two readings under the property boundary, at most."""

_MAX_BOUNDARY_POINTS = 400


class _VerticalLines:
    """Reads the change of temperature in all levels under points of the plan: the grid's, plus the local part."""

    def __init__(self, grid_model: GridModel, borefield: BorefieldModel | None, points: Floats, depths: Floats) -> None:
        """`points` [point, 2] are grid coordinates. At the `depths` [point], the distances to boreholes are taken."""
        grid = grid_model.grid
        self._grid_model = grid_model
        self._borefield = borefield
        self._points = points
        self._depths = depths
        self._near_field = self._build_near_field()
        self._spline_stencils = grid.stencils(points[None])
        self._linear_stencils = grid.linear_stencils(points[None])
        self._is_inside = grid.contains(*points.T)
        self._rocks = grid_model.rocks[grid.cells_at(slice(None), points[None])]
        # The near field is calibrated to the spline's blur. Elsewhere that would smear fronts and a cover's rim.
        self._reads_linearly = np.full(len(points), bool(grid_model.general or grid_model.surface_covers))
        if borefield:
            axes = grid.frame.to_grid(borefield.segments.axes.at_depths(depths))
            to_borehole = np.linalg.norm(axes - points[:, None], axis=2).min(axis=1)
            self._reads_linearly &= to_borehole >= NEAR_FIELD_RADIUS * grid.cell_width

    def _build_near_field(self) -> NearField | None:
        borefield = self._borefield
        if borefield is None:
            return None
        return NearField.at_points(borefield.grid, borefield.segments, borefield.shells, self._points, self._depths)

    @property
    def hour(self) -> int:
        """The shells' hour, or without boreholes the grid's."""
        return (self._borefield or self._grid_model).hour

    def read_grid(self) -> Floats:
        """The grid's disturbance in K [level, point], at the end of its last step. It is zero outside the grid."""
        heat = self._grid_model.heat
        values = heat.read(slice(None), self._spline_stencils)
        if self._reads_linearly.any():
            values = np.where(self._reads_linearly, heat.read(slice(None), self._linear_stencils), values)
        return np.asarray(values * self._is_inside)

    def temperature_change(self, from_grid: Floats) -> Floats:
        """The change in K [level, point] at the present `hour`, given the grid's disturbance at that hour."""
        tables = self._grid_model.tables
        borefield = self._borefield
        kirchhoff = from_grid + self._grid_model.undisturbed_kirchhoff.at(self.hour)[:, None]
        undisturbed = tables.by_rock(tables.to_temperature, self._rocks, kirchhoff - from_grid)
        if borefield and self._near_field and self._near_field.materials_version != borefield.shells.materials_version:
            self._near_field = self._build_near_field()  # the flow at the boreholes has changed
        if borefield and self._near_field:
            local = self._near_field.temperature_change(borefield.readings.progress(self.hour))
            kirchhoff[borefield.segments.rows] += local
        return tables.by_rock(tables.to_temperature, self._rocks, kirchhoff) - undisturbed


@dataclass(frozen=True)
class MonitoringPointReaderState:
    """The grid's last two readings at the monitoring points."""

    readings: Floats  # [(start, end) of the grid's step, level, point], K


class MonitoringPointReader:
    """Reads the change of temperature at the monitoring points, at any hour within the grid's last step."""

    def __init__(
        self, points: Sequence[MonitoringPoint], ground: Ground, grid_model: GridModel, borefield: BorefieldModel | None
    ) -> None:
        grid = grid_model.grid
        self._surface_covers = grid_model.surface_covers
        self._borefield = borefield
        positions = grid.frame.to_grid(np.array([(point.x, point.y) for point in points]))
        depths = np.array([point.depth for point in points])
        self._lines = _VerticalLines(grid_model, borefield, positions, depths)
        self._knot_above, self._weight_below = grid.level_weights(ground, depths)
        self._surface_stencils = grid.linear_stencils(positions[None])
        initial = self._lines.read_grid()
        self._readings = np.array([initial, initial])

    def checkpoint(self) -> MonitoringPointReaderState:
        """The state between two blocks."""
        return MonitoringPointReaderState(readings=self._readings)

    def restore(self, state: MonitoringPointReaderState) -> None:
        """Go on from a `checkpoint`."""
        self._readings = state.readings

    def after_grid_step(self) -> None:
        """Read the grid. Call this after each of its steps."""
        self._readings = np.array([self._readings[-1], self._lines.read_grid()])

    def temperature_change(self) -> Floats:
        """The K [point] over the undisturbed ground, at the shells' hour, or without boreholes at the grid's."""
        hour = self._lines.hour
        at_start, at_end = self._readings
        from_grid = at_end
        if self._borefield:
            from_grid = at_start + self._borefield.readings.progress(hour) * (at_end - at_start)
        level_count, point_count = from_grid.shape
        at_knots = np.zeros((level_count + 2, point_count))  # the surface, the levels' centres and the bottom
        at_knots[1:-1] = self._lines.temperature_change(from_grid)
        if self._surface_covers:
            surface = np.pad(self._surface_covers.surface_change(hour), 1, "edge")
            at_knots[0] = gather(surface[None], *self._surface_stencils)[0]
        points = np.arange(point_count)
        above = at_knots[self._knot_above, points]
        below = at_knots[self._knot_above + 1, points]
        return np.asarray(above + self._weight_below * (below - above))


class BoundaryReader:
    """Reads the change of temperature under the property boundary."""

    def __init__(
        self,
        boundary: Sequence[tuple[float, float]],
        sources: Sequence[Placed],
        grid_model: GridModel,
        borefield: BorefieldModel | None,
    ) -> None:
        """`boundary` is a polygon in site coordinates, and `sources` are the boreholes and the wells."""
        import shapely  # slow to import, and most projects have no boundary

        grid = grid_model.grid
        segments = grid_model.segments
        outline = shapely.LinearRing(boundary)
        count = min(math.ceil(outline.length / grid.cell_width), _MAX_BOUNDARY_POINTS)
        evenly_spaced = np.linspace(0, outline.length, count)  # m along the outline
        # The change peaks at the points nearest to the sources.
        tops = shapely.points([(source.x, source.y) for source in sources])
        nearest = outline.project(tops[outline.distance(tops) < 2 * NEAR_FIELD_RADIUS * grid.cell_width])
        points = grid.frame.to_grid(shapely.get_coordinates(outline.interpolate(np.append(evenly_spaced, nearest))))
        middle_depth = (segments.top + segments.bottom).mean() / 2 if segments else 0.0
        self._lines = _VerticalLines(grid_model, borefield, points, np.full(len(points), middle_depth))

    def max_change(self) -> float:
        """The maximum warming or cooling in K at any depth, at the end of a step of the grid."""
        return float(np.abs(self._lines.temperature_change(self._lines.read_grid())).max())


def take_snapshot(grid_model: GridModel, borefield: BorefieldModel | None, profile: Floats) -> Snapshot:
    """The temperatures at the end of a step of the grid. `profile` is the undisturbed °C to store with them."""
    hour = grid_model.hour
    return Snapshot(
        temperature=grid_model.temperature(grid_model.undisturbed_kirchhoff.at(hour)).astype(np.float32),
        undisturbed=grid_model.undisturbed.at(hour),
        column=profile,
        near_boreholes=_near_boreholes(borefield) if borefield else np.zeros((0, 0, 0)),
        head=grid_model.groundwater.heads() if grid_model.groundwater else None,
        surface=grid_model.surface_covers.surface_change(hour) if grid_model.surface_covers else None,
    )


def _near_boreholes(borefield: BorefieldModel) -> Floats:
    """The K [row, borehole in the project's order, shell] that a map has to add to the cells' smooth field."""
    segments = borefield.segments
    tables = borefield.grid_model.tables
    background = borefield.readings.background_at(borefield.hour, 0.0)
    local = borefield.background.corrections(background) + borefield.shells.local_part()
    if borefield.expects_ice:  # without ice, the Kirchhoff temperature is the temperature
        smooth = borefield.background.smooth_part(background)
        rocks = borefield.materials.rock.ravel()
        local = tables.by_rock(tables.to_temperature, rocks, smooth + local)
        local -= tables.by_rock(tables.to_temperature, rocks, smooth)
    local = local.reshape(-1, *segments.length.shape) * segments.height_fraction
    return np.asarray(local.transpose(1, 2, 0)[:, np.argsort(segments.project_index)])
