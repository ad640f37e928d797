"""Where a site with wells, zones, surface covers, rivers or edges needs fine cells, and how far its heat can get.

The sizes are empirical. They are stated for the normal grid, and scale with the resolution's widest cell.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.physics.ground.geotherm import layer_at
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.model import Project
from gshp_designer.project.plant.wells import Well
from gshp_designer.project.series.pumping import Pumping
from gshp_designer.project.site.ground import GroundZone, Layer
from gshp_designer.project.site.groundwater import River
from gshp_designer.project.site.initial_state import LogStart, StateStart
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.solver.mesh.grading import RefinementZone
from gshp_designer.solver.mesh.grid import Frame
from gshp_designer.solver.mesh.resolution import Resolution

_WELL_CELL = 2.5  # m
_TOP_LEVEL_UNDER_COVER = 0.12  # m: the grid has to undo the seasons under a building
_LEVEL_PER_DEPTH = 0.25  # m of height per m of depth, below the reach of the seasons
_PLUME_COARSENING = 0.03  # m of cell per m downstream
_MAX_REFINED_PLUME = 2000.0  # m
_MAX_PLUME_LENGTH = 20_000.0  # m
_MIN_INITIAL_CHANGE = 0.02  # K; less of an initial state gets no cells of its own
# Half length and cell size, in distances from the river. A well draws 94 % of its river water from within the last.
_RIVER_STRETCHES = ((0.0, 0.1), (2.0, 0.3), (10.0, 2.0))


@dataclass
class AxisRefinement:
    """What a site asks of the cells along one axis, in grid coordinates (m)."""

    zones: list[RefinementZone] = field(default_factory=list)
    preferred_edges: list[float] = field(default_factory=list)  # the earlier ones win where two are too close
    extent: list[float] = field(default_factory=list)  # positions that the grid must hold

    def refine(self, low: float, high: float, size: float) -> None:
        """Ask for cells of `size` at most between `low` and `high`."""
        self.zones.append(RefinementZone(low, high, size))

    def refine_at(self, position: float, size: float) -> None:
        """Ask for a cell of `size` at one position."""
        self.refine(position, position, size)

    def enclose(self, positions: Floats, size: float) -> None:
        """Ask that the grid holds the range of these positions, in cells of `size` at most."""
        self.refine(positions.min(), positions.max(), size)
        self.extent.extend([positions.min(), positions.max()])


class RefinementZones:
    """What a site asks of the grid: `plan` along x and y, and `depth`. Boreholes are added by `general_grid`."""

    def __init__(self, project: Project, scenario: Scenario, frame: Frame, resolution: Resolution) -> None:
        self.plan = (AxisRefinement(), AxisRefinement())
        self.depth = AxisRefinement(extent=[0.0])
        self._project = project
        self._frame = frame
        self._seconds = scenario.total_hours * HOUR
        self._scale = resolution.widest_cell / 2  # 1 on the normal grid
        diffusivity = min(rock.conductivity / rock.heat_capacity for rock in project.ground.rocks)
        self._penetration = math.sqrt(diffusivity * self._seconds)  # √(α·t), m
        # The height of levels that resolve what is conducted into the ground above and below a plume.
        self._thin_level = float(np.clip(self._penetration / 3, 0.1, 1.0)) * self._scale
        self._max_plume_width = 0.0  # m

        pumping = Pumping(project, scenario)
        for row, well in enumerate(project.wells):
            doublets = [pair for pair in pumping.doublet_wells if row in pair]
            partners = [project.wells[other] for pair in doublets for other in pair if other != row]
            self._around_well(well, -pumping.rates @ pumping.well_shares[:, row], partners)
        for zone in project.ground.zones:
            self._around_zone(zone)
        for cover in project.ground.patches:
            self._under_surface_cover(np.array(cover.outline))
        match scenario.start_from:
            case StateStart() as state:
                self._over_initial_state(state)
            case LogStart() as log:
                self._along_log(log)
            case None:
                pass
            case unknown:
                assert_never(unknown)
        self._at_edges()
        self._at_monitoring_points()
        if project.groundwater and project.groundwater.rivers:
            for river in project.groundwater.rivers:
                self._along_river(river)
            self.depth.refine_at(max(project.groundwater.water_table_depth, 0), 2 * self._scale)

    def _box(self, corners: Floats, size: float) -> None:
        """Hold the bounding box of `corners` [..., 2] in cells of `size`."""
        for axis, positions in zip(self.plan, np.reshape(corners, (-1, 2)).T, strict=True):
            axis.enclose(positions, size)

    def _fastest_layer(self) -> Layer:
        return max(self._project.ground.layers, key=lambda layer: math.hypot(*self._project.regional_flow(layer)))

    def _around_well(self, well: Well, injected: Floats, partners: list[Well]) -> None:
        """Refine at the screen, and over the plume if the well injects. `injected` is m³/s [hour]."""
        centre = self._frame.to_grid(np.array([well.x, well.y]))
        screen_length = well.screen_bottom - well.screen_top
        spacing = min((math.dist((well.x, well.y), (other.x, other.y)) for other in partners), default=math.inf)
        size = min(_WELL_CELL * self._scale, max(spacing / 8, 0.5) * self._scale)
        injects = injected.max() > 0
        level_height = min(self._thin_level if injects else size, screen_length / 4)
        for end in (well.screen_top, well.screen_bottom):
            self.depth.refine_at(end, max(level_height, 0.05))
            self.depth.preferred_edges.append(end)
        self.depth.extent.append(well.screen_bottom)
        if injects:
            layer = self._main_aquifer(well)
            width = self._plume_width(layer, screen_length, injected, spacing)
            plume_size = float(np.clip(0.5 * self._penetration, width / 24, width / 14)) * self._scale
            size = min(size, plume_size)
            source = centre + 0.55 * width * np.array([[-1], [1]])
            self._box(source, plume_size)
            self._downstream_of(source, layer, width, plume_size)
            self._max_plume_width = max(self._max_plume_width, width)
            for boundary in self._project.ground.layer_tops[1:]:
                if well.screen_top - 2 * screen_length < boundary < well.screen_bottom + 2 * screen_length:
                    self.depth.refine_at(boundary, self._thin_level)
        self._box(centre + size * np.array([[-1.5], [1.5]]), size)

    def _main_aquifer(self, well: Well) -> Layer:
        """The layer with the highest hydraulic conductivity along the well's screen."""
        ground = self._project.ground
        screened = np.unique(layer_at(ground, np.linspace(well.screen_top, well.screen_bottom, 52)[1:-1]))
        layers: list[Layer] = [ground.layers[number] for number in screened]
        return max(layers, key=lambda layer: layer.hydraulic_conductivities[0])

    def _plume_width(self, layer: Layer, screen_length: float, injected: Floats, spacing: float) -> float:
        """An estimate in m of how wide an injection well's plume gets.

        In still water a net volume V heats a cylinder of diameter 2·√(C_w/C·V/(π·H)), for the screen length H. In
        flowing water the plume is Q/(H·v) wide, at the highest daily rate Q. A partner at `spacing` m draws it back.
        """
        volume = HOUR * np.append(0, np.cumsum(injected))
        net_volume = (volume - np.minimum.accumulate(volume)).max()
        capacity_ratio = WATER_HEAT_CAPACITY / layer.heat_capacity
        in_still_water = 2 * math.sqrt(capacity_ratio * net_volume / (math.pi * screen_length))
        speed = math.hypot(*self._project.regional_flow(layer))
        daily_rate = np.add.reduceat(injected, np.arange(0, len(injected), 24)).max() / min(len(injected), 24)
        in_flow = max(daily_rate, 0) / (screen_length * speed) if speed else math.inf
        width = min(in_still_water, 3 * spacing + 20, in_flow)
        return float(max(width, min(4 * self._penetration, 24), 2))

    def _downstream_of(self, source: Floats, layer: Layer, width: float, size: float) -> None:
        """Follow the heat that starts in the box `source` [(low, high), 2], in cells that grow from `size` m."""
        velocity = self._frame.rotate_to_grid(np.array(self._project.regional_flow(layer)))
        speed = float(np.hypot(*velocity))
        travel = min(WATER_HEAT_CAPACITY / layer.heat_capacity * speed * self._seconds, _MAX_PLUME_LENGTH)
        if speed:
            for distance in np.linspace(0, 1, 25)[1:] ** 2 * min(travel, _MAX_REFINED_PLUME):
                size_there = size + _PLUME_COARSENING * self._scale * distance
                self._box(np.vstack([source, source + velocity / speed * distance]), size_there)
        for axis, drift in enumerate(velocity * (travel / speed if speed else 0)):
            # Dispersion reaches 3.5·√(dispersivity × distance travelled). Around a well, water moves every way.
            # Beyond it, only downstream.
            every_way = layer.longitudinal_dispersivity * width + layer.transverse_dispersivity * travel
            upstream = 3.5 * math.sqrt(every_way)
            downstream = 3.5 * math.sqrt(every_way + layer.longitudinal_dispersivity * abs(drift))
            below, above = (upstream, downstream) if drift > 0 else (downstream, upstream)
            self.plan[axis].extent.append(source[0, axis] + min(drift, 0) - below)
            self.plan[axis].extent.append(source[1, axis] + max(drift, 0) + above)

    def _around_zone(self, zone: GroundZone) -> None:
        """Resolve a zone's outline, top and bottom; twice as finely if it starts at a temperature of its own."""
        corners = self._frame.to_grid(np.array(zone.outline))
        sides = _side_lengths(corners)
        is_aligned = (sides.min(axis=1) < 1e-6).all()
        cells_across = (8 if zone.start_temperature is None else 16) / self._scale
        area = abs(corners[:, 0] @ np.roll(corners[:, 1], 1) - corners[:, 1] @ np.roll(corners[:, 0], 1)) / 2
        thickness = 2 * area / np.hypot(*sides.T).sum()
        for axis, positions in enumerate(corners.T):
            span = np.ptp(positions)
            # A thin wall at an angle to the grid would leak through cells that are wider than it.
            size = span / cells_across if is_aligned else np.clip(thickness / 2, span / 150, span / cells_across)
            self.plan[axis].enclose(positions, size)
            self.plan[axis].preferred_edges.extend(positions[sides[:, axis] < 1e-6])
            if is_aligned and span > 3 * np.ptp(corners[:, 1 - axis]):  # the water turns around a wall's ends
                for end in positions:
                    self.plan[axis].refine_at(end, max(thickness, size / 8))
        level_height = (zone.bottom - zone.top) / 4
        if zone.start_temperature is not None:
            level_height = min(level_height / 2, max(self._thin_level, level_height / 10))
        for end in (zone.top, zone.bottom):
            self.depth.refine_at(end, level_height)
            self.depth.preferred_edges.append(end)
        self.depth.extent.append(zone.bottom)

    def _under_surface_cover(self, outline: Floats) -> None:
        """Refine at a cover's rim, where its heat turns sideways, and where that drifts off with the groundwater."""
        corners = self._frame.to_grid(outline)
        sides = _side_lengths(corners)
        is_aligned = (sides.min(axis=1) < 1e-6).all()
        span = np.ptp(corners, axis=0)
        rim_size = float(np.clip(span.min() / 25, 0.05, 1.0)) * self._scale
        for axis, positions in enumerate(corners.T):
            self.plan[axis].enclose(positions, span[axis] / (10 if is_aligned else 40) * self._scale)
            self.plan[axis].preferred_edges.extend(positions[sides[:, axis] < 1e-6])
            if is_aligned:
                for end in positions:
                    self.plan[axis].refine_at(end, rim_size)
        self.depth.refine_at(0, min(_TOP_LEVEL_UNDER_COVER * self._scale, rim_size, self._penetration / 8))
        # The cover's field gets smoother with depth. With boreholes, whose segments make levels costly, they follow it.
        deepest = min(self._penetration, span.min())
        growth = _LEVEL_PER_DEPTH if self._project.boreholes else 0.0
        for depth in np.linspace(0, deepest, 17)[1:]:
            self.depth.refine(0, depth, max(12 * _TOP_LEVEL_UNDER_COVER, growth * depth) * self._scale)
        source = np.array([corners.min(axis=0), corners.max(axis=0)])
        self._downstream_of(source, self._fastest_layer(), 0.0, span.max() / 10 * self._scale)

    def _along_log(self, log: LogStart) -> None:
        """Resolve the depths of a temperature log."""
        deepest = max(log.points[-1][0], 1.0)
        self.depth.refine_at(0, self._thin_level)
        self.depth.refine(0, deepest, max(deepest / 40, self._thin_level))
        self.depth.extent.append(deepest)

    def _over_initial_state(self, state: StateStart) -> None:
        """Keep the earlier run's cells wherever it left the ground disturbed, and follow that heat downstream."""
        disturbed = np.abs(state.change()) > _MIN_INITIAL_CHANGE
        if not disturbed.any():
            return
        x_cells = _cell_ranges(state.x_edges, disturbed, other_axes=(0, 1))
        y_cells = _cell_ranges(state.y_edges, disturbed, other_axes=(0, 2))
        z_cells = _cell_ranges(state.z_edges, disturbed, other_axes=(1, 2))
        for top, bottom in z_cells:
            self.depth.refine(top, bottom, bottom - top)
        self.depth.extent.append(z_cells.max())

        old_frame = Frame((state.x, state.y), math.radians(state.rotation))
        old_corners = np.dstack(np.meshgrid(x_cells.flat[[0, -1]], y_cells.flat[[0, -1]]))
        corners = self._frame.to_grid(old_frame.to_site(old_corners))
        # The heat drifts on, and what wells inject pushes it outward by up to (√2 − 1) of the new plume's radius.
        pushed = 0.25 * self._max_plume_width
        source = np.array([corners.min(axis=(0, 1)) - pushed, corners.max(axis=(0, 1)) + pushed])
        size = float(np.median(np.diff(np.vstack([x_cells, y_cells]))))
        self._box(source, 2 * size if pushed else math.inf)
        self._downstream_of(source, self._fastest_layer(), self._max_plume_width, size)
        if not math.isclose(old_frame.rotation, self._frame.rotation, abs_tol=1e-6):
            self._box(corners, float(np.ptp(corners, axis=(0, 1)).max()) / 80)
            return
        shifts = self._frame.to_grid(np.array(old_frame.origin))
        for axis, cells, shift in zip(self.plan, (x_cells, y_cells), shifts, strict=True):
            for low, high in cells:
                axis.refine(low + shift, high + shift, high - low)

    def _at_edges(self) -> None:
        """Refine between two opposite edges of the model, and at an edge with a fixed temperature."""
        for axis, (low, high) in enumerate(self._project.ground.edges.by_axis):
            origin = self._frame.origin[axis]
            span = math.inf
            if low and high:
                span = high.at - low.at
                self.plan[axis].refine(low.at - origin, high.at - origin, span / 20 * self._scale)
            for edge in (low, high):
                if edge and edge.temperature is not None:
                    self.plan[axis].refine_at(edge.at - origin, min(self._penetration / 15, span / 40) * self._scale)
                    self.depth.refine_at(0, self._thin_level)

    def _at_monitoring_points(self) -> None:
        """Hold each monitoring point, in cells that are the finer the nearer it is to a well."""
        project = self._project
        wells = self._frame.to_grid(np.array([(well.x, well.y) for well in project.wells]).reshape(-1, 2))
        for point in project.probes:
            position = self._frame.to_grid(np.array([point.x, point.y]))
            to_well = np.hypot(*(wells - position).T).min(initial=math.inf if project.boreholes else 100)
            self._box(position, max(to_well / 8, _WELL_CELL) * self._scale)
            self.depth.extent.append(point.depth)
            self.depth.refine_at(point.depth, max(point.depth / 4, 1) * self._scale)

    def _along_river(self, river: River) -> None:
        """Refine around those points of a river that are nearest to what stands on the site."""
        import shapely  # slow to import, and most projects have no river

        project = self._project
        course = shapely.LineString(river.course)
        items = [(item.x, item.y) for item in (*project.wells, *project.probes[:50], *project.boreholes[:1])]
        # The longer stretches are for the river's heat.
        stretches = _RIVER_STRETCHES[:1] if river.temperature is None else _RIVER_STRETCHES
        for item in shapely.points(items or river.course):
            nearest = course.project(item)  # m along the course
            distance = max(course.distance(item), river.width)
            for half_length, size in stretches:
                along = np.clip(nearest + half_length * distance * np.linspace(-1, 1, 9), 0, course.length)
                bank = self._frame.to_grid(shapely.get_coordinates(course.interpolate(along)))
                for point in np.unique(bank, axis=0):
                    self._box(point, max(river.width / 2, size * distance, 1) * self._scale)


def _side_lengths(corners: Floats) -> Floats:
    """The extent along x and y [side, 2] of the polygon's side that ends at each corner."""
    return np.asarray(np.abs(np.roll(corners, 1, axis=0) - corners))


def _cell_ranges(edges: Sequence[float], chosen: Bools, other_axes: tuple[int, int]) -> Floats:
    """The edges [cell, (low, high)] along one axis, wherever any cell [level, y, x] is `chosen`."""
    cells = np.flatnonzero(chosen.any(axis=other_axes))
    return np.column_stack([np.take(edges, cells), np.take(edges, cells + 1)])
