"""The choice of a scenario's grid, and the grid for a site that is more than boreholes in layers.

Such a site has zones, surface covers, edges, wells, rivers, anisotropy, dispersion or a given initial state. Its grid
keeps the cells that the boreholes would have by themselves, and is refined where `RefinementZones` asks for it.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.numerics import Numerics
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.model import Project
from gshp_designer.project.site.initial_state import StateStart
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.site.placed import Borehole
from gshp_designer.solver.mesh.discretisation import running_boreholes
from gshp_designer.solver.mesh.faces import CENTRAL_PECLET
from gshp_designer.solver.mesh.grading import Grading, RefinementZone
from gshp_designer.solver.mesh.grid import Frame, Grid
from gshp_designer.solver.mesh.layered import (
    axis_points,
    borehole_end_depths,
    check_size,
    conduction_reach,
    extended_to_boreholes,
    flow_direction,
    layered_grid,
    max_uniform_gap,
    uniform_blocks,
    uniform_cell_width,
)
from gshp_designer.solver.mesh.refinement import AxisRefinement, RefinementZones
from gshp_designer.solver.mesh.resolution import RESOLUTIONS, Resolution

_MIN_CELLS_TO_EDGE = 4  # between a borehole and an edge of the model
_MEMORY_FACTOR = 4  # of a cell of the general heat solver, over one of the layered solver
_TIGHT = 1e-12  # m/s: a hydraulic conductivity up to this carries no water
_COVER_CELL = 2.0  # m: a usual cell under a surface cover
_COVER_DEPTH = 20.0  # m, below which too little of a cover's heat enters a fast flow for its smearing to matter


def is_layered(project: Project, scenario: Scenario) -> bool:
    """Whether the cells of each level are all alike, which allows the faster `LayeredHeatSolver`."""
    ground = project.ground
    depends_on_direction = any(
        len(set(rock.conductivities)) > 1 or rock.longitudinal_dispersivity or rock.transverse_dispersivity
        for rock in ground.rocks
    )
    varies_in_plan = project.groundwater or ground.zones or ground.edges.given or scenario.start_from
    is_general = depends_on_direction or varies_in_plan or _has_fast_flow_under_covers(project)
    return not is_general and project.simulation.advanced == Numerics()


def _has_fast_flow_under_covers(project: Project) -> bool:
    """Whether groundwater carries a surface cover's heat off so fast that the hybrid weighting would smear it."""
    ground = project.ground
    return bool(ground.patches) and any(
        WATER_HEAT_CAPACITY * math.hypot(*project.regional_flow(layer)) * _COVER_CELL
        > CENTRAL_PECLET * layer.conductivity
        for top, layer in zip(ground.layer_tops, ground.layers, strict=True)
        if top < _COVER_DEPTH
    )


def aquifer_base(project: Project) -> float:
    """The depth in m at which the last layer's computed flow ends: its stated bottom, or that of a well that pumps."""
    in_doublets = {name for doublet in project.doublets for name in (doublet.intake, doublet.outlet)}
    screens = [well.screen_bottom for well in project.wells if well.has_own_rate or well.name in in_doublets]
    return max([project.ground.stated_bottom, *screens])


def deepest_in_use(project: Project) -> float:
    """The depth in m of the layers, or of whatever reaches below them and is not switched off."""
    boreholes = [borehole.bottom for borehole in project.boreholes if borehole.enabled]
    return max([aquifer_base(project), *boreholes, *(zone.bottom for zone in project.ground.zones)])


def grid_for(project: Project, scenario: Scenario) -> Grid | None:
    """The grid of a scenario, or None where nothing disturbs the soil column.

    Boreholes that are switched off have no say in the cells that the others get.
    """
    resolution = RESOLUTIONS[project.simulation.quality]
    only_boreholes = is_layered(project, scenario) and not project.ground.patches
    if only_boreholes and not project.boreholes:
        return None
    # An idle circuit keeps its cells, so that a borefield with and without its neighbours is compared on one grid.
    enabled = tuple(borehole for borehole in project.boreholes if borehole.enabled)
    in_use = enabled if running_boreholes(project, scenario) else ()

    def grid_of(site: Project) -> Grid:
        if only_boreholes:
            return layered_grid(site, scenario.total_hours * HOUR, resolution)
        return general_grid(site, scenario, resolution)

    if len(in_use) < len(project.boreholes) and (in_use or not only_boreholes):
        grid = grid_of(project.model_copy(update={"boreholes": in_use}))
        if grid.cell_width >= 2 * max(borehole.radius for borehole in project.boreholes):  # as the shells need
            return extended_to_boreholes(grid, project, resolution)
    return grid_of(project)


def general_grid(project: Project, scenario: Scenario, resolution: Resolution) -> Grid:
    """The grid for a site that is more than boreholes in layers."""
    seconds = scenario.total_hours * HOUR
    finest = project.simulation.advanced.cell_size
    frame = _frame(project, scenario)
    refinement = RefinementZones(project, scenario, frame, resolution)
    diffusivity = max(max(rock.conductivities) / rock.heat_capacity for rock in project.ground.rocks)
    reach = conduction_reach(diffusivity, seconds)

    cell_width = finest or resolution.widest_cell
    blocks: list[list[Floats]] = [[], []]  # of uniform cells, along x and y
    if project.boreholes:
        on_site = axis_points(project.boreholes, resolution)
        cell_width = _narrowed_for_edges(project, on_site, finest or uniform_cell_width(project, resolution))
        points = frame.to_grid(on_site)
        by_themselves = layered_grid(project, seconds, resolution, frame)
        for axis, edges in enumerate((by_themselves.x_edges, by_themselves.y_edges)):
            refinement.plan[axis].extent.extend([edges[0] + reach, edges[-1] - reach, *points[:, axis]])
            blocks[axis] = uniform_blocks(points[:, axis], cell_width, max_uniform_gap(project, cell_width))
        _keep_levels(refinement.depth, project.boreholes, by_themselves.z_edges)

    plan_edges = []
    for axis, sides in enumerate(project.ground.edges.by_axis):
        given = [side.at - frame.origin[axis] if side else None for side in sides]
        plan_edges.append(
            _plan_edges(refinement.plan[axis], given, blocks[axis], reach, cell_width, finest, resolution)
        )
    z_edges = _depth_edges(project, refinement.depth, reach, resolution)
    grid = Grid(frame, plan_edges[0], plan_edges[1], z_edges, cell_width)
    check_size(grid, 1 if is_layered(project, scenario) else _MEMORY_FACTOR)
    return grid


def _narrowed_for_edges(project: Project, on_site: Floats, cell_width: float) -> float:
    """The cell width in m that leaves enough cells between the boreholes' points `on_site` and the model's edges."""
    for axis, sides in enumerate(project.ground.edges.by_axis):
        for side in filter(None, sides):
            cell_width = min(cell_width, np.abs(on_site[:, axis] - side.at).min() / _MIN_CELLS_TO_EDGE)
    return max(cell_width, 2 * max(borehole.radius for borehole in project.boreholes))


def _plan_edges(
    refinement: AxisRefinement,
    given: list[float | None],
    blocks: list[Floats],
    reach: float,
    cell_width: float,
    finest: float | None,
    resolution: Resolution,
) -> Floats:
    """The cell edges along x or y. `given` are the model's low and high edge, and `finest` is the user's cell size."""
    extent = [*refinement.extent, *(end for end in given if end is not None)] or [0.0]
    low = min(extent) - reach if given[0] is None else given[0]
    high = max(extent) + reach if given[1] is None else given[1]
    zones = list(refinement.zones)
    if finest:
        # The user's size replaces the smallest automatic one, and no cell is smaller.
        replaced_below = max(finest, 1.01 * min((zone.size for zone in zones), default=0))
        zones = [zone._replace(size=finest) if zone.size < replaced_below else zone for zone in zones]
        if None not in given:
            zones.append(RefinementZone(low, high, finest))
    blocks = [block[(block > low + cell_width / 3) & (block < high - cell_width / 3)] for block in blocks]
    zones.append(RefinementZone(low, high, (high - low) / 4))
    zones += [RefinementZone(block[0], block[-1], cell_width) for block in blocks]
    return Grading(zones, resolution.horizontal_growth).edges([low, high], refinement.preferred_edges, blocks)


def _frame(project: Project, scenario: Scenario) -> Frame:
    """A frame centred on what stands on the site. It follows the flow, unless edges or anisotropy fix the axes."""
    ground = project.ground
    placed = [(item.x, item.y) for item in (project.boreholes or project.wells or project.probes)]
    placed = placed or [corner for part in (*ground.zones, *ground.patches) for corner in part.outline] or [(0.0, 0.0)]
    middle = (np.min(placed, axis=0) + np.max(placed, axis=0)) / 2
    has_flow = any(any(project.regional_flow(layer)) for layer in ground.layers)
    if ground.edges.given or ground.is_anisotropic_in_plan:
        rotation = 0.0
    elif isinstance(scenario.start_from, StateStart) and not has_flow:
        rotation = math.radians(scenario.start_from.rotation)
    else:
        rotation = flow_direction(project)
    return Frame((float(middle[0]), float(middle[1])), rotation)


def _keep_levels(depth: AxisRefinement, boreholes: Sequence[Borehole], z_edges: Floats) -> None:
    """Ask for the levels, between `z_edges`, that the boreholes would have by themselves."""
    ends = borehole_end_depths(boreholes)
    for top, bottom in itertools.pairwise(z_edges):
        if top <= ends[-1]:
            depth.refine(top, bottom, 1.1 * (bottom - top))
    depth.preferred_edges[:0] = [end for end in ends if np.abs(z_edges - end).min() < 1e-6]
    depth.extent.append(ends[-1])


def _depth_edges(project: Project, depth: AxisRefinement, reach: float, resolution: Resolution) -> Floats:
    """The levels' edges, which lie on the layer boundaries, the water table and the aquifer's base."""
    if slab := project.simulation.advanced.plane:
        return np.array([slab.top, slab.bottom])
    bottom = max(depth.extent) + reach
    fixed = list(project.ground.layer_tops)
    if project.groundwater:
        # The grid holds all ground that carries water.
        bases = [*fixed[1:], aquifer_base(project)]
        layers = zip(bases, project.ground.layers, strict=True)
        aquifer_bases = [base for base, layer in layers if layer.hydraulic_conductivities[0] > _TIGHT]
        bottom = max([bottom, *(base + 10 for base in aquifer_bases)])
        limits_of_flow = [project.groundwater.water_table_depth]
        if bases[-1] in aquifer_bases:
            limits_of_flow.append(bases[-1])
        for limit in limits_of_flow:
            if limit > 0 and np.abs(np.array(fixed) - limit).min() > 0.01:
                fixed.append(limit)
    grading = Grading([*depth.zones, RefinementZone(0, bottom, bottom / 4)], resolution.vertical_growth)
    return grading.edges([*(edge for edge in fixed if edge < bottom - 0.01), bottom], depth.preferred_edges)
