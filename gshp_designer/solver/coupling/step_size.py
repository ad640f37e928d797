"""How long a step the grid takes ahead of the shells: from three hours to a week.

The limits are Fourier numbers Fo = α·Δt/h², for the diffusivity α and the width h of the cells around the boreholes.
"""

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.base.dates import DAY, HOUR
from gshp_designer.project.geometry.neighbours import spacings
from gshp_designer.project.model import Project
from gshp_designer.solver.borehole.segment_materials import SegmentMaterials
from gshp_designer.solver.mesh.discretisation import Levels, Segments
from gshp_designer.solver.mesh.faces import MAX_PLUME_CELLS, NARROW_PLUME_PECLET
from gshp_designer.solver.mesh.grid import Grid

MAX_STEP_DAYS = 7
MAX_STEP_DAYS_WITH_ICE = 3
_MIN_STEPS_IN_AGE_OF_ICE = 5
MAX_STEP_DAYS_WITH_PLUMES = 3
_MAX_STEP_DAYS_WITH_COVERS = 3  # they ask for substeps, which the shells' calibration does not know of
_MIN_DEPTH_OF_POINTS = 5.0  # m, beyond which the ground feels nothing of a surface cover within a step
_MIN_LENGTH_OF_BOREHOLES = 30.0  # m, from which a step's error just under a cover is lost in their mean
_PARTS_OF_A_DAY = (3, 4, 6, 8, 12, 24)  # hours
_MAX_FOURIER = 0.2  # beyond which the shells would feel the step
_MAX_FOURIER_WITH_POINTS = 1 / 6  # up to which the step's error beside a borehole only offsets that of the stencil
_MAX_FALSE_DIFFUSION = 0.03  # the share of conduction along the flow that an explicit step may cancel
_MAX_INTERPOLATION_ERROR = 0.002  # K of the undisturbed temperature, in the mean along a borehole


def longest_step_hours(
    grid: Grid,
    levels: Levels,
    segments: Segments,
    materials: SegmentMaterials,
    undisturbed: Floats,
    max_days: int,
    close_cells: float,
) -> int:
    """The grid's step while no wall has ice. Boreholes within `close_cells` of each other count as close neighbours.

    `undisturbed` is the Kirchhoff temperature [midnight, level], and `max_days` is what the heat solver allows.
    """
    hours = hours_per_step(grid.cell_width, float(materials.diffusivity[segments.in_use].max()))
    if hours < 24 or max_days == 1:
        return hours
    min_spacing = min(float(spacings(points).min()) for points in segments.points[:, segments.in_use.any(axis=0)])
    # What close neighbours add makes up for the grid's reading, so the two must change in step.
    if min_spacing <= close_cells * grid.cell_width:
        return hours
    has_narrow_plumes = materials.cell_peclet(grid.cell_width)[segments.in_use].max() > NARROW_PLUME_PECLET
    if has_narrow_plumes and min_spacing <= MAX_PLUME_CELLS * grid.cell_width:
        max_days = min(max_days, MAX_STEP_DAYS_WITH_PLUMES)
    return 24 * days_per_step(grid.cell_width, levels, segments, undisturbed, max_days)


def hours_per_step(cell_width: float, diffusivity: float) -> int:
    """24, or a part of a day where heat crosses a cell quickly. `cell_width` is m, and `diffusivity` is m²/s."""
    max_hours = _MAX_FOURIER * cell_width**2 / (diffusivity * HOUR)
    return max((hours for hours in _PARTS_OF_A_DAY if hours <= max_hours), default=_PARTS_OF_A_DAY[0])


def days_with_ice(age: float) -> int:
    """The longest step while walls hold ice, as they have for this `age` in s. Young ice grows fast."""
    return min(max(int(age / (_MIN_STEPS_IN_AGE_OF_ICE * DAY)), 1), MAX_STEP_DAYS_WITH_ICE)


def max_step_days(project: Project, cell_width: float) -> int:
    """The longest step that a layered site's monitoring points and surface covers allow, in cells of this width (m).

    Readings are linear in time within a step. Just under a cover the temperature is not.
    """
    days = MAX_STEP_DAYS
    if project.probes:
        diffusivity = max(layer.conductivity / layer.heat_capacity for layer in project.ground.layers)
        days = min(max(int(_MAX_FOURIER_WITH_POINTS * cell_width**2 / (diffusivity * DAY)), 1), days)
    if not project.ground.patches:
        return days
    has_shallow_points = any(point.depth < _MIN_DEPTH_OF_POINTS for point in project.probes)
    has_piles = any(borehole.enabled and borehole.length < _MIN_LENGTH_OF_BOREHOLES for borehole in project.boreholes)
    return 1 if has_shallow_points or has_piles else min(days, _MAX_STEP_DAYS_WITH_COVERS)


def days_per_step(cell_width: float, levels: Levels, segments: Segments, undisturbed: Floats, max_days: int) -> int:
    """The longest step in days that the layered heat solver can take without a noticeable error.

    `undisturbed` is the Kirchhoff temperature [midnight, level]. The general solver takes a day at most.
    """
    diffusivity = levels.conductivity / levels.heat_capacity
    conduction_rate = diffusivity.max() / (_MAX_FOURIER * cell_width**2)
    # An explicit step cancels a diffusivity of u²·Δt/2 along the flow, where heat moves at u = C_w·v/C.
    speed_squared = (levels.flow**2).sum(axis=1) / levels.heat_capacity**2
    advection_rate = (speed_squared / (2 * _MAX_FALSE_DIFFUSION * diffusivity)).max()
    max_seconds = 1 / max(conduction_rate, advection_rate)

    # Within a step the undisturbed ground is taken to change evenly. That is checked in the step's middle.
    by_row = undisturbed[:, segments.rows]
    length_shares = segments.length / segments.length.sum(axis=0)
    distinct_shares = np.unique(length_shares[:, segments.in_use.any(axis=0)], axis=1)
    for days in range(min(int(max_seconds / DAY), max_days, len(by_row) - 1), 1, -1):
        middle = days // 2
        interpolated = by_row[:-days] + middle / days * (by_row[days:] - by_row[:-days])
        error = np.abs(by_row[middle:][: len(interpolated)] - interpolated).max(axis=0)
        if (error @ distinct_shares).max() < _MAX_INTERPOLATION_ERROR:
            return days
    return 1
