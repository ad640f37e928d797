"""The disturbance on a grid whose cells all differ: zones, patches, computed flow, dispersion, edges."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.physics.freezing import FreezingTables
from gshp_designer.project.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.model import Project
from gshp_designer.solver.cell_mesh import CellMesh, Currents, flat
from gshp_designer.solver.field import Field
from gshp_designer.solver.grid import Grid
from gshp_designer.solver.site import Levels
from gshp_designer.solver.stepping import Feed, Stepper

NO_WELLS = Feed(np.zeros((0, 1), int), np.zeros((0, 1)), lambda drawn: drawn)
_THREADS = ThreadPoolExecutor(4)  # the kernels release the GIL, so tags step side by side
_SIDES = (((..., 0), (..., -1)), ((..., 0, slice(None)), (..., -1, slice(None))))
_INSIDE = (((..., 1), (..., -2)), ((..., 1, slice(None)), (..., -2, slice(None))))


class CellField(Field):
    """`rocks` [level, y, x] numbers the ground's rocks, and `at_boreholes` marks the cells around boreholes.

    With `open_sides`, a side without an edge follows the ground inside it, as a start from a log needs.
    """

    CARRIED = ("whole[:]", "tags", "boundary_heat", "well_heat", "gross_heat")

    def __init__(
        self, project: Project, grid: Grid, levels: Levels, rocks: Ints, at_boreholes: Bools, open_sides: bool
    ) -> None:
        self._numerics = numerics = project.simulation.advanced
        self.cells = cells = CellMesh(project.ground, grid, rocks, numerics.weighting, at_boreholes)
        self.whole = np.zeros(cells.shape)  # with the skin above and below
        super().__init__(grid, self.whole[1:-1])
        self._levels, self._rocks, self._watched = levels, flat(rocks).astype(int), flat(at_boreholes)
        self.extra = np.zeros(self.whole.size)  # W that displaced natural water and rivers bring
        self._joins: Floats | float = 0.0
        self.feed, self.drawn = NO_WELLS, np.zeros((0, 1))
        self._contacts = self._find_contacts()
        self.tags: list[Tag] = []
        self._followers, self._held = [], []
        is_open = cells.is_open.reshape(3, *cells.shape)
        for axis, pair in enumerate(project.ground.edges.by_axis):
            for end, edge in enumerate(pair):
                if edge.heat == "insulated" if edge else open_sides:
                    is_open[axis][(_SIDES, _INSIDE)[end][axis][end]] = False
                    self._followers.append((_SIDES[axis][end], _INSIDE[axis][end]))
                elif edge and edge.temperature is not None:
                    self._held.append((_SIDES[axis][end], edge.temperature))
        is_open[2] &= not numerics.plane
        across = np.zeros((3, *cells.shape))
        across[:2, 1:-1] = levels.flow.T[:, :, None, None] / WATER_HEAT_CAPACITY
        moving = np.flatnonzero(levels.flow.any(axis=1))
        given = Currents(across.reshape(3, -1) * cells.area, *np.zeros((2, self.whole.size)))
        self.set_currents(given, slice(int(moving[0]), int(moving[-1]) + 1) if len(moving) else slice(0, 0))

    def set_currents(self, currents: Currents, levels: slice) -> None:
        self.mesh, self._currents = self.cells.assemble(currents, levels), (currents, levels)
        self._stepper = Stepper(self.cells, self.mesh, self._numerics, self._watched)

    def cover(self, resistance: Floats) -> None:
        """Put m²K/W [y, x] between the boundary values above and the centres of the top level."""
        self.cells.set_surface_resistance(resistance)
        self.set_currents(*self._currents)

    def hold_edges(self, tables: FreezingTables, undisturbed: Floats) -> None:
        """Set the edges that have a temperature, against this `undisturbed` potential [level]."""
        for side, temperature in self._held:
            potential = [tables.to_potential(layer, np.array(temperature)) for layer in self._levels.layer]
            self.values[side] = (np.array(potential) - undisturbed)[:, None]

    def follow_sides(self, whole: Floats) -> None:
        for side, inside in self._followers:
            whole[side] = whole[inside]

    def _find_contacts(self) -> list[tuple[int, Ints]]:
        """The axis and the cells [(behind, ahead), face] where two rocks meet, in groups of one pair of rocks."""
        contacts = []
        for axis, stride in enumerate(self.cells.strides):
            ends = np.flatnonzero(self._rocks[:-stride] != self._rocks[stride:]) + np.array([[0], [stride]])
            ends = ends[:, self.cells.volume[ends].all(axis=0)]
            pairs = self._rocks[ends[0]] * (self._rocks.max() + 1) + self._rocks[ends[1]]
            contacts += [(axis, ends[:, pairs == pair]) for pair in np.unique(pairs)]
        return contacts

    def join(self, tables: FreezingTables, undisturbed: Floats, icy: Bools) -> None:
        self._joins = np.zeros(self.whole.size)
        for axis, cells in self._contacts:
            if icy[levels := cells // self.cells.strides[2] - 1].any():
                (one, other), natural = self._rocks[cells[:, 0]], undisturbed[levels]
                jump = tables.jump(one, other, natural + self.whole.ravel()[cells]) - tables.jump(one, other, natural)
                self._joins[cells] += np.array([[1], [-1]]) * self.mesh.conductance[axis, cells[0]] * jump

    def substeps(self, seconds: float, capacity: Floats, frozen: Bools | None = None) -> int:
        icy = None if frozen is None else np.pad(frozen, ((1, 1), (0, 0), (0, 0))).ravel()
        return self._stepper.steps_for(seconds, capacity / self._levels.heat_capacity, icy)

    def step(self, seconds: float, capacity: Floats) -> None:
        stepper, plane = self._stepper, self.cells.strides[2]
        stepper.prepare(seconds, capacity / self._levels.heat_capacity)
        source = self.extra + self._joins
        boreholes = self.source.ravel() * self.cells.volume[plane:-plane] if self.has_sources else None
        if boreholes is not None:
            source[plane:-plane] += boreholes

        def follow(tag: Tag) -> None:
            own = np.zeros(len(source))
            if tag.takes_boreholes:
                own[plane:-plane] = boreholes
            tag.drawn = stepper.advance(tag.whole.ravel(), own, tag.feed).drawn

        tags = _THREADS.map(follow, self.tags)
        moved = stepper.advance(self.whole.ravel(), source, self.feed)
        list(tags)
        self.follow_sides(self.whole)
        extra = self.extra[slice(*self.cells.flowing)]
        self.boundary_heat += moved.through_boundaries + seconds * float(extra.sum())
        self.well_heat += moved.through_wells
        self.gross_heat += abs(moved.through_wells) + abs(moved.through_boundaries) + seconds * np.abs(extra).sum()
        self.drawn, self._joins = moved.drawn, 0.0

    def stored_heat(self) -> float:
        return float(self.cells.capacity @ self.whole.ravel())


class Tag:
    """The part of the disturbance that one plant has caused. It moves with the same water, and knows no ice."""

    CARRIED = ("whole",)

    def __init__(self, field: CellField, takes_boreholes: bool) -> None:
        self.whole, self.takes_boreholes = np.zeros_like(field.whole), takes_boreholes
        self.feed, self.drawn = NO_WELLS, np.zeros((0, 1))
