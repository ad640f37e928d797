"""The grid for boreholes in horizontal layers.

In plan, cells are uniform around the boreholes and grow geometrically outward, to beyond the distance that heat
travels in the run by conduction and with the groundwater. Levels are thin at borehole ends and layer boundaries.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.base.errors import conflict_at
from gshp_designer.project.geometry.axes import BoreholeAxes
from gshp_designer.project.geometry.neighbours import spacings
from gshp_designer.project.model import Project
from gshp_designer.project.site.ground import Layer
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.site.placed import Borehole
from gshp_designer.solver.mesh.grid import Frame, Grid
from gshp_designer.solver.mesh.resolution import Resolution
from gshp_designer.text.messages import Message

MAX_CELLS = 30_000_000
_MARGIN_CELLS = 4  # uniform cells around every borehole
_GAP_CELLS = 16  # the widest gap between boreholes that is filled with uniform cells
_GAP_CELLS_IN_FAST_FLOW = 64
_FAST_PECLET = 1.2  # of a cell; above the 1 at which the normal grid holds it over a range of speeds
_MAX_AXIS_POINTS = 500_000
_MAX_PLUME_LENGTH = 400.0  # m; what the flow carries further cannot act back on the borefield


def conduction_reach(diffusivity: float, seconds: float) -> float:
    """The distance in m beyond which a run does not disturb the ground by conduction: 3.5·√(α·t) + 10 m."""
    return 3.5 * math.sqrt(diffusivity * seconds) + 10


def layered_grid(project: Project, seconds: float, resolution: Resolution, frame: Frame | None = None) -> Grid:
    """The grid for a run of `seconds`. Without a `frame`, it is centred on the borefield and follows the flow."""
    layers = project.ground.layers
    on_site = axis_points(project.boreholes, resolution)
    middle = (on_site.min(axis=0) + on_site.max(axis=0)) / 2
    frame = frame or Frame((float(middle[0]), float(middle[1])), flow_direction(project))
    boreholes = frame.to_grid(on_site)
    monitored = frame.to_grid(np.array([(point.x, point.y) for point in project.probes]).reshape(-1, 2))
    cell_width = uniform_cell_width(project, resolution)
    max_gap = max_uniform_gap(project, cell_width)

    reach = conduction_reach(max(layer.conductivity / layer.heat_capacity for layer in layers), seconds)
    # Groundwater carries heat by v·t·C_w/C, in m [layer, (x, y)].
    velocity = frame.rotate_to_grid(np.array([project.regional_flow(layer) for layer in layers]))
    drift = velocity * seconds * WATER_HEAT_CAPACITY / np.array([[layer.heat_capacity] for layer in layers])
    plan_edges = []
    for axis in range(2):
        low, high = _plan_extent(boreholes[:, axis], monitored[:, axis], drift[:, axis])
        blocks = uniform_blocks(boreholes[:, axis], cell_width, max_gap)
        plan_edges.append(_plan_edges(blocks, cell_width, low - reach, high + reach, resolution.horizontal_growth))
    z_edges = _depth_edges(project.boreholes, project.ground.layer_tops, reach, cell_width, resolution)
    grid = Grid(frame, plan_edges[0], plan_edges[1], z_edges, cell_width)
    check_size(grid)
    return grid


def _plan_extent(boreholes: Floats, monitored: Floats, drift: Floats) -> tuple[float, float]:
    """The range of one axis that holds the boreholes, their plumes and the monitoring points. All in m."""
    first, last = boreholes.min(), boreholes.max()
    # A monitoring point further off than the heat can travel needs no cells.
    reached = np.clip(monitored, first + min(drift.min(), 0), last + max(drift.max(), 0))
    low = min([first + np.clip(drift.min(), -_MAX_PLUME_LENGTH, 0), *(reached - 0.5 * np.abs(reached))])
    high = max([last + np.clip(drift.max(), 0, _MAX_PLUME_LENGTH), *(reached + 0.5 * np.abs(reached))])
    return low, high


def extended_to_boreholes(grid: Grid, project: Project, resolution: Resolution) -> Grid:
    """The same cells, and more beyond them where the project has a borehole outside."""
    ground = project.ground
    growth = resolution.horizontal_growth
    points = grid.frame.to_grid(axis_points(project.boreholes, resolution))
    plan_edges = []
    for axis, edges in enumerate((grid.x_edges, grid.y_edges)):
        low_side, high_side = ground.edges.by_axis[axis]
        # A borehole reads the cells on both sides of its own.
        while not low_side and points[:, axis].min() < edges[1]:
            edges = np.append(edges[0] - growth * (edges[1] - edges[0]), edges)
        while not high_side and points[:, axis].max() > edges[-2]:
            edges = np.append(edges, edges[-1] + growth * (edges[-1] - edges[-2]))
        plan_edges.append(edges)

    z_edges = grid.z_edges
    deepest = max(borehole.bottom for borehole in project.boreholes)
    if not grid.is_slab and deepest > z_edges[-1]:
        height = z_edges[-1] - z_edges[-2]
        added = z_edges[-1] + _growing_distances(deepest - z_edges[-1], height, resolution.vertical_growth)
        pinned = np.array([depth for depth in (*ground.layer_tops, deepest) if z_edges[-1] + 0.01 < depth <= deepest])
        is_apart = np.abs(added[:, None] - pinned).min(axis=1, initial=np.inf) > height / 2
        z_edges = np.unique([*z_edges, *pinned, *added[is_apart], max(added[-1], deepest + height)])
    extended = Grid(grid.frame, plan_edges[0], plan_edges[1], z_edges, grid.cell_width)
    check_size(extended)
    return extended


def check_size(grid: Grid, memory_factor: int = 1) -> None:
    """Raise `InputError` for a grid that is too large, if a cell takes `memory_factor` times a layered one's memory."""
    cells = math.prod(grid.shape)
    if memory_factor * cells > MAX_CELLS:
        reason = Message(
            "this borefield needs {cells:,} cells, and the limit is {limit:,}. "
            "Choose a coarser grid, or simulate distant groups of boreholes apart.",
            cells=cells,
            limit=MAX_CELLS // memory_factor,
        )
        raise conflict_at(reason, "simulation", "quality")


def axis_points(boreholes: Sequence[Borehole], resolution: Resolution) -> Floats:
    """Site coordinates [point, 2] along the boreholes, close enough that no stretch of a tilted one seems a gap."""
    axes = BoreholeAxes(boreholes)
    samples = 1 + math.ceil(np.abs(axes.bottom - axes.top)[:, :2].max() / resolution.narrowest_cell)
    # Axes that would need more cross so many levels that their grid is refused.
    samples = min(samples, max(_MAX_AXIS_POINTS // len(boreholes), 100))
    return np.linspace(axes.top[:, :2], axes.bottom[:, :2], samples).reshape(-1, 2)


def flow_direction(project: Project) -> float:
    """The direction of the flow that matters most, in radians from east: that of the greatest speed × drilled depth.

    Flow at an angle to the grid smears plumes, so the grid's x axis follows this one.
    """
    velocity = np.array([project.regional_flow(layer) for layer in project.ground.layers])
    drilled = _drilled_thicknesses(project) if project.boreholes else 0.0
    east, north = velocity[np.argmax(np.hypot(*velocity.T) * (drilled + 1e-3))]
    return math.atan2(north, east)


def _drilled_thicknesses(project: Project) -> Floats:
    """How much of each layer lies within the depth range of the boreholes, m [layer]."""
    top = min(borehole.buried_depth for borehole in project.boreholes)
    bottom = max(borehole.bottom for borehole in project.boreholes)
    return np.diff(np.clip([*project.ground.layer_tops, np.inf], top, bottom))


def _drilled_layers(project: Project) -> list[Layer]:
    return list(itertools.compress(project.ground.layers, _drilled_thicknesses(project)))


def uniform_cell_width(project: Project, resolution: Resolution) -> float:
    """The width h in m of the uniform cells around boreholes.

    Within the resolution's range it narrows with close spacing, short boreholes, fast flow and freezing ground.
    It is never less than a borehole's diameter.
    """
    axes = BoreholeAxes(project.boreholes)
    middles = (axes.top + axes.bottom)[:, :2] / 2
    spacing = float(np.median(spacings(middles)))  # infinite for a single borehole
    shortest = min(borehole.length for borehole in project.boreholes)
    limits = [resolution.widest_cell, spacing / 3, shortest / 10]
    for layer in _drilled_layers(project):
        if speed := math.hypot(*project.regional_flow(layer)):
            # Keep the cell Péclet number C_w·v·h/k near 1, where a plume is wider than a cell.
            limits.append(resolution.narrowest_cell * layer.conductivity / (WATER_HEAT_CAPACITY * speed))
        if layer.freezing:
            limits.append(0.75 * resolution.widest_cell)
    width = max(min(limits), resolution.narrowest_cell)
    # The grid blurs the ends of neighbouring boreholes, an error of about h² / (length × spacing).
    for_sharp_ends = max(math.sqrt(resolution.end_blur * shortest * spacing), resolution.narrowest_cell / 1.5)
    return max(min(width, for_sharp_ends), 2 * max(borehole.radius for borehole in project.boreholes))


def _growing_distances(length: float, cell_width: float, growth: float) -> Floats:
    """The distances to the far edges of two or more cells that grow from `cell_width` until they span `length`."""
    count = max(math.ceil(math.log1p(max(length, 0) / cell_width * (1 - 1 / growth)) / math.log(growth)), 2)
    return np.cumsum(cell_width * growth ** np.arange(1, count + 1))


def max_uniform_gap(project: Project, cell_width: float) -> int:
    """The widest gap between boreholes, in cells, that is filled with uniform cells.

    In fast flow, boreholes stand in each other's plumes, and the correction for that needs uniform cells.
    """
    peclet = max(
        WATER_HEAT_CAPACITY * math.hypot(*project.regional_flow(layer)) * cell_width / layer.conductivity
        for layer in _drilled_layers(project)
    )
    return _GAP_CELLS_IN_FAST_FLOW if peclet > _FAST_PECLET else _GAP_CELLS


def uniform_blocks(positions: Floats, cell_width: float, max_gap: int) -> list[Floats]:
    """Runs of uniform cell edges around all positions, on one lattice. A gap of up to `max_gap` cells is filled."""
    occupied = np.unique(np.round(positions / cell_width))
    groups = np.split(occupied, np.flatnonzero(np.diff(occupied) > max_gap) + 1)
    return [cell_width * (np.arange(group[0] - _MARGIN_CELLS, group[-1] + _MARGIN_CELLS + 2) - 0.5) for group in groups]


def _plan_edges(blocks: list[Floats], cell_width: float, low: float, high: float, growth: float) -> Floats:
    """The `blocks` of uniform cells, with growing cells in the gaps between them and out to `low` and `high`."""
    first, last = blocks[0][0], blocks[-1][-1]
    parts = [
        first - _growing_distances(first - low, cell_width, growth),
        last + _growing_distances(high - last, cell_width, growth),
        *blocks,
    ]
    for left, right in itertools.pairwise(blocks):
        half_gap = (right[0] - left[-1]) / 2
        distances = _growing_distances(half_gap, cell_width, growth)
        distances *= half_gap / distances[-1]
        parts += [left[-1] + distances, right[0] - distances[:-1]]
    return np.sort(np.concatenate(parts))


def borehole_end_depths(boreholes: Sequence[Borehole]) -> Floats:
    """The distinct depths in m at which boreholes begin or end, sorted."""
    return np.unique([end for borehole in boreholes for end in (borehole.buried_depth, borehole.bottom)])


def _depth_edges(
    boreholes: Sequence[Borehole], layer_tops: Sequence[float], reach: float, cell_width: float, resolution: Resolution
) -> Floats:
    """The edges of levels that are thin at borehole ends and layer boundaries, and that have edges on both."""
    ends = borehole_end_depths(boreholes)
    lengths = [borehole.length for borehole in boreholes]
    # Ends matter more to short boreholes; where many differ, each matters less.
    end_height = resolution.end_cell * np.clip(math.sqrt(min(lengths) / 100), 0.35, 2)
    end_heights = np.where(ends < min(lengths), 1, max(1, math.sqrt(len(ends) / 4))) * end_height
    bottom = ends[-1] + reach
    boundaries = np.array([top for top in layer_tops if top < bottom - end_height])
    max_height = resolution.tallest_cell * max(1, max(lengths) / 300)
    if tilt := max(borehole.tilt for borehole in boreholes):
        # An axis moves by at most one cell per level.
        max_height = min(max_height, cell_width / math.tan(math.radians(tilt)))
    refined_depths = np.concatenate([ends, boundaries[boundaries < ends[-1]]])
    refined_heights = np.concatenate([end_heights, np.full(len(refined_depths) - len(ends), 3 * end_height)])

    pinned = [*boundaries, bottom]
    for end, height in zip(ends, end_heights, strict=True):
        # An end too near another edge is left inside its level, as a partial segment.
        if np.abs(np.array(pinned) - end).min() > (0.2 if len(ends) < 8 else 0.8) * height:
            pinned.append(end)

    edges = [0.0]
    slope = math.log(resolution.vertical_growth)
    for upper, lower in itertools.pairwise(sorted(pinned)):
        depths = np.linspace(upper, lower, min(max(round(8 * (lower - upper) / end_height), 8), 4000))
        heights = (0.85 * refined_heights + slope * np.abs(depths[:, None] - refined_depths)).min(axis=1)
        if upper < ends[-1] - end_height:
            heights = np.minimum(heights, max_height)
        # ∫dz/height counts the levels down to each depth. It is divided into a whole number of equal parts.
        count = np.append(0, np.cumsum(np.diff(depths) * 2 / (heights[1:] + heights[:-1])))
        edges.extend(np.interp(np.linspace(0, count[-1], max(round(count[-1]), 1) + 1)[1:], count, depths))
    return np.array(edges)
