"""The heads in wells and at monitoring points, read from the aquifer's nodes.

Cells are too coarse to show the steep drawdown near a well. Two corrections make up for that:

- Peaceman's. A cell near a well has the head that the exact line sink has at an equivalent distance r_eq. At the true
  distance r the head is lower by Q/(2π·T)·ln(r_eq/r), for the transmissivity T.
- Dupuit's. In an unconfined aquifer, flow is linear not in the head h but in the discharge potential Φ = ∫T(h)/T₀·dh.
  The pumps' response and Peaceman's correction are therefore added in Φ, which is then turned back into a head.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from gshp_designer.arrays import Floats, Ints
from gshp_designer.project.base.errors import conflict_at
from gshp_designer.project.model import Project
from gshp_designer.project.plant.wells import Well
from gshp_designer.project.site.groundwater import Groundwater
from gshp_designer.project.site.placed import Placed
from gshp_designer.solver.groundwater.aquifer import Aquifer
from gshp_designer.solver.groundwater.heads import HeadSolver
from gshp_designer.solver.heat.coefficients import X, Y
from gshp_designer.solver.mesh.grid import centres, linear_weights
from gshp_designer.text.messages import Message

_MAX_LOCAL_COORDINATE = 5000.0  # m; a site further from the origin is in national-grid coordinates
_CORRECTED_CELLS = 4  # around a well, within which Peaceman's correction is applied
_WELL_CELL_RADIUS = 0.1404  # r_eq of a well's own cell, over its diagonal


class ScreenWeights(NamedTuple):
    """The nodes that a well's screen or a monitoring point touches."""

    nodes: Ints
    weights: Floats  # they sum to 1, unless there are none
    transmissivity: float  # m²/s along a screen


class _DischargePotential(NamedTuple):
    """Φ against the rise of the water table, in one column of cells."""

    rise: Floats  # m
    potential: Floats  # Φ, m
    slope: Floats  # dΦ/dh: the transmissivity over that without a rise


def regional_head(project: Project, water: Groundwater, points: Floats) -> Floats:
    """The regional plane's height in m above the surface, at site coordinates [..., 2].

    The water table has its given depth at the origin, or in national-grid coordinates at the first thing placed.
    """
    placed = (*project.wells, *project.boreholes, *project.probes)
    first = np.array((placed[0].x, placed[0].y) if placed else (0, 0))
    reference = first if np.abs(first).max() > _MAX_LOCAL_COORDINATE else 0
    return np.asarray(-water.water_table_depth - (points - reference) @ np.array(water.gradient))


def _weights_at(aquifer: Aquifer, item: Placed, by_level: Floats, *, by_conductivity: bool) -> ScreenWeights:
    """Bilinear weights in plan, times those `by_level`. A screen's follow the hydraulic conductivity too."""
    position = aquifer.grid.frame.to_grid(np.array([[item.x, item.y]]))
    (x,), (east,) = linear_weights(aquifer.node_positions[X], position[:, X])
    (y,), (north,) = linear_weights(aquifer.node_positions[Y], position[:, Y])
    around = np.s_[:, y : y + 2, x : x + 2]
    weights = by_level[:, None, None] * np.outer([1 - north, north], [1 - east, east]) * (aquifer.node[around] >= 0)
    if by_conductivity:
        weights *= np.sqrt(aquifer.conductivity[X][around] * aquifer.conductivity[Y][around])
    used = weights > 1e-9 * weights.max()
    return ScreenWeights(aquifer.node[around][used], weights[used] / weights[used].sum(), float(weights.sum()))


def screens_of(wells: Sequence[Well], aquifer: Aquifer) -> list[ScreenWeights]:
    """How each well's flow is shared among the nodes. Raises `InputError` for a screen that touches none."""
    screens = []
    z_edges = aquifer.grid.z_edges
    for row, well in enumerate(wells):
        lengths = np.minimum(np.diff(np.clip(z_edges, well.screen_top, well.screen_bottom)), aquifer.saturated_height)
        if not lengths.any() and aquifer.count and well.screen_top >= z_edges[aquifer.levels.stop] - 1e-6:
            lengths[aquifer.levels.stop - 1] = 1.0  # an idle well under the aquifer reads the head at its base
        screen = _weights_at(aquifer, well, lengths, by_conductivity=True)
        if not len(screen.nodes):
            reason = Message('the screen of "{well}" lies in tight ground. Put it into an aquifer.', well=well.name)
            raise conflict_at(reason, "wells", row)
        screens.append(screen)
    return screens


def as_matrix(screens: list[ScreenWeights], node_count: int) -> csr_array:
    """The screens' weights as [screen, node]."""
    rows = np.repeat(np.arange(len(screens)), [len(screen.nodes) for screen in screens])
    nodes = np.concatenate([np.zeros(0, int), *(screen.nodes for screen in screens)])
    weights = np.concatenate([[], *(screen.weights for screen in screens)])
    return csr_array(coo_array((weights, (rows, nodes)), (len(screens), node_count)))


@dataclass(frozen=True)
class HeadObservationsState:
    """How the heads at wells and monitoring points follow the last nonlinear correction."""

    local_drawdown: Floats  # [well, observation], m per m³/s abstracted, beyond what the cells show
    offset: Floats  # [observation], m


class HeadObservations:
    """The heads at the observations: the wells, then the monitoring points. Tight ground reads the regional head.

    Attributes:
        natural: the head without pumping, m above the surface [observation].
        above_regional: the same, in m above the regional plane.
    """

    def __init__(self, project: Project, water: Groundwater, solver: HeadSolver, screens: list[ScreenWeights]) -> None:
        aquifer = solver.aquifer
        items = (*project.wells, *project.probes)
        observed = list(screens)
        for point in project.probes:
            observed.append(_weights_at(aquifer, point, _level_weights(aquifer, point.depth), by_conductivity=False))
        self._solver = solver
        self._read = as_matrix(observed, aquifer.count)
        self._read_screens = as_matrix(screens, aquifer.count)
        shapes = solver.modes.shapes
        self._per_mode = np.array([self._read @ shape for shape in shapes]).reshape(len(shapes), len(items))
        self._regional = regional_head(project, water, np.array([(item.x, item.y) for item in items]).reshape(-1, 2))
        self.above_regional = self._read @ solver.natural
        self.natural = self._regional + self.above_regional

        self._peaceman = np.zeros((len(screens), len(items)))  # the local drawdown at the natural conductivity
        for row, (well, screen) in enumerate(zip(project.wells, screens, strict=True)):
            for column, (item, weights) in enumerate(zip(items, observed, strict=True)):
                offset = aquifer.grid.frame.rotate_to_grid(np.array([item.x - well.x, item.y - well.y]))
                self._peaceman[row, column] = _peaceman_drawdown(aquifer, screen, weights, offset, well.radius)

        self._potentials: dict[int, _DischargePotential] = {}  # of the observations in an unconfined aquifer
        self._natural_slope = np.ones(len(items))
        for column, weights in enumerate(observed):
            if solver.is_unconfined and weights.weights @ aquifer.is_top_aquifer[aquifer.cells][weights.nodes] > 0.5:
                self._potentials[column] = table = _discharge_potential(aquifer, weights, water.water_table_depth)
                self._natural_slope[column] = np.interp(self.above_regional[column], table.rise, table.slope)
        self.follow_correction()

    def checkpoint(self) -> HeadObservationsState:
        """The state between two blocks."""
        return HeadObservationsState(local_drawdown=self._local_drawdown, offset=self._offset)

    def restore(self, state: HeadObservationsState) -> None:
        """Go on from a `checkpoint`."""
        self._local_drawdown = state.local_drawdown
        self._offset = state.offset

    def follow_correction(self) -> None:
        """Take over the solver's present correction and conductivities."""
        solver = self._solver
        self._local_drawdown = self._peaceman
        if solver.relative_conductivity is not None:
            self._local_drawdown = self._peaceman / (self._read_screens @ solver.relative_conductivity)[:, None]
        # The offset is the corrected head, or its Φ, less the pumps' present response. `heads` adds each hour's.
        linear = self._read @ solver.linear
        self._offset = linear + self._read @ solver.correction
        for column, table in self._potentials.items():
            self._offset[column] = np.interp(self._offset[column], table.rise, table.potential)
        self._offset -= self._natural_slope * (linear - self.above_regional)

    def heads(self, amplitudes: Floats, rates: Floats) -> Floats:
        """The heads in m above the surface [hour, observation], and −inf where the aquifer is dry.

        `amplitudes` are the modes' [hour, mode], and `rates` are the m³/s [hour, well] that the wells abstract.
        """
        values = self._offset + self._natural_slope * (amplitudes @ self._per_mode) - rates @ self._local_drawdown
        for column, table in self._potentials.items():
            values[:, column] = np.interp(values[:, column], table.potential, table.rise, left=-np.inf)
        return np.asarray(self._regional + values)


def _level_weights(aquifer: Aquifer, depth: float) -> Floats:
    """A monitoring point's weights [level], not yet normalised. Above the water table it reads the water beneath."""
    edges = aquifer.grid.z_edges
    middles = centres(edges)
    weights = np.zeros(len(middles))
    own = int(np.clip(np.searchsorted(edges, depth) - 1, aquifer.water_table_level, len(weights) - 1))
    weights[own] = 1.0
    other = own + 1 if depth > middles[own] else own - 1
    if not 0 <= other < len(weights):
        return weights
    conductivity = np.median(aquifer.conductivity[X], axis=(1, 2))
    share = min((depth - middles[own]) / (middles[other] - middles[own]), 0.99)
    if conductivity[other] < conductivity[own]:  # most of a difference in head falls across the tighter level
        share *= 2 * conductivity[other] / max(conductivity[own] + conductivity[other], 1e-300)
    on_boundary = min(abs(depth - edges[own]), abs(depth - edges[own + 1])) < 1e-6
    touches_aquifer = on_boundary and conductivity[other] > 100 * conductivity[own]
    weights[other] = 1e3 if touches_aquifer else share / (1 - share)
    return weights


def _peaceman_drawdown(
    aquifer: Aquifer, screen: ScreenWeights, observed: ScreenWeights, offset: Floats, radius: float
) -> float:
    """ln(r_eq/r)/(2π·T) in m per m³/s, for an observation that lies `offset` (x, y) m from a well of this `radius`."""
    level, y, x = aquifer.cells
    grid = aquifer.grid
    in_screened_level = np.isin(level[observed.nodes], level[screen.nodes])
    main = screen.nodes[screen.weights.argmax()]
    k_x, k_y = aquifer.conductivity[:2, level[main], y[main], x[main]]
    stretch = (k_y / k_x) ** np.array([0.25, -0.25])  # makes the ground isotropic, and keeps areas
    widths = stretch * [np.diff(grid.x_edges)[x[main]], np.diff(grid.y_edges)[y[main]]]
    distance = float(np.hypot(*(offset * stretch)))
    if not in_screened_level.any() or distance > _CORRECTED_CELLS * widths.max():
        return 0.0
    # From each node of the screen to each node of the observation, as [(x, y), screen's node, observation's node]:
    cells_apart = np.array([np.abs(index[screen.nodes, None] - index[observed.nodes]) for index in (x, y)])
    metres_apart = [
        positions[index[screen.nodes, None]] - positions[index[observed.nodes]]
        for positions, index in zip(aquifer.node_positions, (x, y), strict=True)
    ]
    # Among uneven cells, the uniform lattice's r_eq is scaled as the true distance is to the lattice's.
    on_lattice = np.hypot(cells_apart[X] * widths[X], cells_apart[Y] * widths[Y])
    true = np.hypot(metres_apart[X] * stretch[X], metres_apart[Y] * stretch[Y])
    scale = np.divide(true, on_lattice, np.ones(on_lattice.shape), where=on_lattice > 0)
    r_eq = scale * _equivalent_distances(widths, cells_apart.max(axis=(1, 2)))[cells_apart[X], cells_apart[Y]]
    r = max(distance, radius * float(stretch.mean()))
    logarithm = screen.weights @ np.log(r_eq / r) @ (observed.weights * in_screened_level)
    return float(logarithm / (2 * np.pi * screen.transmissivity))


def _equivalent_distances(widths: Floats, max_cells: Ints) -> Floats:
    """r_eq in m [cells along x, cells along y] from a sink, on a uniform lattice of cells of these `widths`.

    It follows from the lattice's Green's function, which is a Fourier integral along x with an exact decay along y.
    """
    angles = np.pi * (np.arange(400) + 0.5) / 400
    aspect = widths[Y] / widths[X]
    decay = np.arccosh(1 + aspect**2 * (1 - np.cos(angles)))
    along_x = np.arange(max_cells[X] + 1)[:, None, None]
    along_y = np.arange(max_cells[Y] + 1)[:, None]
    green = ((1 - np.exp(-along_y * decay) * np.cos(along_x * angles)) / np.sinh(decay)).mean(axis=-1)
    return np.asarray(_WELL_CELL_RADIUS * np.hypot(*widths) * np.exp(np.pi * aspect * green))


def _discharge_potential(aquifer: Aquifer, observed: ScreenWeights, water_table_depth: float) -> _DischargePotential:
    """Φ under an observation, from the aquifer's base upward."""
    node = observed.nodes[observed.weights.argmax()]
    _, y, x = (index[node] for index in aquifer.cells)
    base = aquifer.grid.z_edges[np.flatnonzero(aquifer.is_top_aquifer[:, y, x]).max(initial=0) + 1]
    thickness = base - water_table_depth
    rise = np.concatenate([np.linspace(-thickness, thickness, 801), thickness + np.geomspace(0.1, 1e4, 60)])
    slope = aquifer.saturated_share(rise, (y, x))
    return _DischargePotential(rise, np.append(0, np.cumsum(centres(slope.clip(1e-9)) * np.diff(rise))), slope)
