"""The ice radius of the borefield's own boreholes, where the ice is not a ring around each.

The ice radius is the maximum distance from the nearest running borehole's axis to the melting-point isotherm. While the
ice is small and round, the shells give it in every time step, as the *ring radius*. After each step of the grid, this
module adds two more readings: a nested grid in each `FrozenLayer`, and the `IceLip` between two rocks.

Nothing goes back from these readings to the solver, so each runs on a second thread while the solver goes on. It works
on copies, and is waited for before anything is decided by it, so no result depends on the threads' timing.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.physics.ground.freezing import NEVER_FREEZES
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.site.mixing import LATENT_HEAT
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.ice.frozen_layer import FrozenLayer, FrozenLayerState
from gshp_designer.solver.ice.ice_lip import IceLip
from gshp_designer.solver.ice.partition import IceOwnership
from gshp_designer.solver.ice.solution import GridSolution, Solution
from gshp_designer.solver.ice.wall_ice import WallIce

_SLIGHT_CHANGE = 0.02  # the share by which the radius may be expected to move before it is read anew
_SLIGHT_LOAD_CHANGE = 2.0  # W/m by which the maximum load may move before that
_JUMP = 0.1  # the share by which the radius must grow in one step to count as a jump
_MAX_HOURS_BETWEEN_READINGS = 144
_MAX_HOURS_AROUND_BLOCK = 360  # the same around a frozen block, whose radius cannot jump any more
_DIFFUSION_LENGTHS = 3  # √(α·t) from the wall, at which erfc(3/2) = 3 % of a change there has arrived
_ROUND_PECLET = 0.1  # C_w·v·r/k of the radius r up to which ice stays round in flowing water
_NESTED_FROM = 0.5  # the share of the maximum round radius at which a nested grid starts


@dataclass(frozen=True)
class _Reading:
    """What a reading of the ice radius found."""

    ring_radius: float  # m
    max_q_wall: float  # W/m
    growth_rate: float  # the share per hour by which the radius had grown since the reading before
    radius: float  # m


@dataclass(frozen=True)
class _Task:
    """A reading, with its copies of what the solver held at that moment."""

    hours: int  # since the reading before
    ring_radius: float  # m
    max_q_wall: float  # W/m
    steps: dict[FrozenLayer, Callable[[], float]]  # of the active layers
    wide: set[FrozenLayer]  # those whose shells hold ice that needs a nested grid
    lip_searches: list[Callable[[float], float]]
    series: Floats  # m [time step] in the grid's step that ended then


@dataclass(frozen=True)
class IceRadiusState:
    """The ice radius, and what its next reading needs."""

    radius: float  # m, at the end of the last step
    lip_radius: float  # m that ice reaches on a boundary between rocks
    layers: tuple[FrozenLayerState, ...]
    hours: int  # since the last reading
    extracted: Floats  # [row, borehole], Wh/m in those hours
    min_hours: float  # before the next reading
    last_reading: _Reading


class IceRadius:
    """The readings of the ice radius that follow the grid's steps.

    They are costly, so they pause for some days while little changes, and the radius is extrapolated meanwhile.
    """

    def __init__(self, on_grid: GridSolution, shells: Shells, wall_ice: WallIce, ownership: IceOwnership) -> None:
        self.radius = 0.0  # m, at the end of the last step
        self._solution = Solution(on_grid, shells, wall_ice, ownership)
        self._hours = 0  # since the last reading
        self._extracted = np.zeros_like(ownership.segments.length)  # Wh/m in those hours
        self._min_hours = 0.0  # before the next reading, whatever the last has found
        self._last_reading = _Reading(ring_radius=0.0, max_q_wall=0.0, growth_rate=0.0, radius=0.0)
        melting_point = on_grid.tables.melting_point[shells.materials.rock]
        self._counted = ownership.counted(melting_point)
        can_freeze = np.flatnonzero((melting_point > NEVER_FREEZES).any(axis=1))
        self._freezing_rows = slice(int(can_freeze[0]), int(can_freeze[-1]) + 1)
        self._max_ring_radius = ownership.max_ring_radius(on_grid.grid.cell_width)
        self._materials_version = -1  # of the flow that `_needs_nested_grid` holds for
        self._layers = _frozen_layers(self._solution, self._counted)
        self._lip = IceLip(self._solution, melting_point, self._counted)
        self._thread: Executor | None = None
        self._under_way: tuple[_Task, Future[list[float]]] | None = None
        self._to_extrapolate: list[tuple[int, Floats]] = []  # the steps since then: hours, and the series

    def checkpoint(self) -> IceRadiusState:
        """The state between two blocks."""
        return IceRadiusState(
            radius=self.radius,
            lip_radius=self._lip.radius,
            layers=tuple(layer.checkpoint() for layer in self._layers),
            hours=self._hours,
            min_hours=self._min_hours,
            extracted=self._extracted,
            last_reading=self._last_reading,
        )

    def restore(self, state: IceRadiusState) -> None:
        """Go on from a `checkpoint`."""
        self.radius = state.radius
        self._lip.radius = state.lip_radius
        for layer, layer_state in zip(self._layers, state.layers, strict=True):
            layer.restore(layer_state)
        self._hours = state.hours
        self._min_hours = state.min_hours
        self._extracted = state.extracted
        self._last_reading = state.last_reading

    @contextmanager
    def on_second_thread(self, thread: Executor) -> Iterator[None]:
        """Let the readings run on this `thread`, beside the solver. On leaving, all series are complete."""
        self._thread = thread
        try:
            yield
            self._catch_up()
        finally:
            self._thread = self._under_way = None

    def _catch_up(self) -> None:
        """Wait for the reading that is under way, raise its error if it had one, and extrapolate it."""
        if self._under_way:
            task, future = self._under_way
            self._end_reading(task, future.result())
            self._under_way = None
        last = self._last_reading
        for hours, series in self._to_extrapolate:
            self._grow_to(last.radius * (1 + min(max(last.growth_rate, 0) * hours, _SLIGHT_CHANGE)), series)
        self._to_extrapolate.clear()

    def after_step(self, hours: int, q_wall: Floats, series: Floats) -> None:
        """Follow a step of the grid of `hours`, with the mean loads `q_wall` [row, borehole] in W/m.

        `series` holds the ring radius in m of each time step in it, and is raised to the ice radius.
        """
        has_ice = self._solution.wall_ice.has_ice
        is_too_early = self._hours + hours < self._min_hours
        if not is_too_early:
            self._catch_up()
            if not (has_ice or self.radius or any(layer.is_active for layer in self._layers)):
                return
        self._hours += hours
        self._extracted += hours * q_wall
        for layer in self._layers:
            if layer.is_active:
                layer.add_hours(hours)
        ring_radius = float(series[-1])
        max_q_wall = float(q_wall.max())
        if is_too_early or (has_ice and self._can_wait(hours, ring_radius, max_q_wall)):
            self._to_extrapolate.append((self._hours, series))
        else:
            self._begin_reading(ring_radius, max_q_wall, series)
        if not self._under_way:
            self._catch_up()

    def _grow_to(self, radius: float, series: Floats) -> None:
        """End a step of the grid with this `radius`, and raise its `series` to an area that grows evenly till then."""
        before = self.radius
        self.radius = radius
        if before > self._max_ring_radius.max() and radius > (1 + _JUMP) * before:
            np.maximum(series, radius, out=series)  # rings have met, which may have been early in the step
        elif before or radius:
            # Ice that the shells first see within the step is not drawn back to its start.
            with_ice = series if before else series[int((series > 0).argmax()) :]
            progress = np.arange(1, len(with_ice) + 1) / len(with_ice)
            np.maximum(with_ice, np.sqrt(before**2 + progress * (radius**2 - before**2)), out=with_ice)

    def _can_wait(self, step_hours: int, ring_radius: float, max_q_wall: float) -> bool:
        """Whether so little has changed since the last reading that the next can wait for one more step."""
        last = self._last_reading
        hours_by_then = self._hours + step_hours
        is_unfelt = hours_by_then <= self._hours_unfelt()
        expected_change = hours_by_then * abs(last.growth_rate)
        if hours_by_then > _MAX_HOURS_BETWEEN_READINGS:
            # While the middle between the boreholes gives the radius, the growth of the block's outer edge is hidden.
            is_outer_edge = last.radius > (1 + _SLIGHT_CHANGE) * self._creeping_radius()
            if not (is_outer_edge and is_unfelt and hours_by_then <= _MAX_HOURS_AROUND_BLOCK):
                return False
            expected_change *= 2  # as a longer extrapolation is less sure
        return (
            abs(ring_radius - last.ring_radius) <= _SLIGHT_CHANGE * max(self.radius, ring_radius)
            and (is_unfelt or abs(max_q_wall - last.max_q_wall) < _SLIGHT_LOAD_CHANGE)
            and expected_change <= _SLIGHT_CHANGE
        )

    def _creeping_radius(self) -> float:
        """The radius in m from which the ice of every layer can only creep."""
        return max((layer.creeping_radius for layer in self._layers if layer.is_active), default=np.inf)

    def _hours_unfelt(self) -> float:
        """How long a change at the walls takes to reach the edge of a frozen block, by conduction or with the water.

        It is 0 unless the ice can only creep. Elsewhere the gradient may be so flat that the slightest change moves it.
        """
        if self._last_reading.radius < self._creeping_radius():
            return 0.0
        self._follow_flow()
        length = self._last_reading.radius / _DIFFUSION_LENGTHS
        return min(length**2 / self._max_diffusivity, length / self._max_heat_velocity) / HOUR

    def _begin_reading(self, ring_radius: float, max_q_wall: float, series: Floats) -> None:
        """Let the nested grids and the lip catch up with the solver, on the second thread if possible."""
        solution = self._solution
        self._follow_flow()
        rows = self._freezing_rows
        excess_enthalpy = solution.wall_ice.excess_enthalpy[:, rows]
        in_shells = np.zeros(self._counted.shape)  # [row, borehole], m³ per metre
        in_shells[rows] = excess_enthalpy.sum(axis=0) / -LATENT_HEAT
        in_cells = solution.grid_ice.ice_area[solution.segments.rows] / solution.ownership.own.sum()
        ice = np.where(self._counted, in_shells, 0.0).max(axis=1) + in_cells  # [row]: of its most frozen borehole
        is_wide = np.zeros(len(ice), bool)  # [row]
        is_wide[rows] = ((excess_enthalpy != 0) & self._needs_nested_grid[:, rows]).any(axis=0).any(axis=1)

        q_wall = self._extracted / self._hours
        task = _Task(
            hours=self._hours,
            ring_radius=ring_radius,
            max_q_wall=max_q_wall,
            steps={layer: layer.prepare_step(self._hours, q_wall) for layer in self._layers if layer.is_active},
            wide={layer for layer in self._layers if is_wide[layer.rows].any()},
            lip_searches=self._lip.prepare_searches(in_shells),
            series=series,
        )
        # A long step takes long to compute. Where the radius can only creep, the solver need not wait for it at once.
        self._min_hours = min(self._hours / 3, self._hours_unfelt())
        self._hours = 0
        self._extracted[:] = 0
        for layer in self._layers:
            if layer in task.wide and not layer.is_active:
                layer.start(ice)
        moving = [layer for layer in task.steps if layer.should_move(ice)]
        if self._thread and task.steps and not moving:
            self._under_way = (task, self._thread.submit(self._read, task))
            return
        # A move follows the step, and needs the solver as it is now.
        self._end_reading(task, self._read(task))
        for layer in moving:
            if layer.is_active:
                layer.move(ice)

    def _read(self, task: _Task) -> list[float]:
        """Step the nested grids and return their radii, and search for the lip. This touches nothing else."""
        radii = [step() for step in task.steps.values()]
        self._lip.advance(task.hours, max([task.ring_radius, *radii]), task.lip_searches)
        return radii

    def _end_reading(self, task: _Task, radii: list[float]) -> None:
        """Keep the maximum of the nested grids' `radii` and the lip's, and stop the grids whose ice has melted."""
        for layer, radius in zip(task.steps, radii, strict=True):
            if not (radius or layer in task.wide):
                layer.stop()
        self._grow_to(max([self._lip.radius, *radii]), task.series)

        before = max(self._last_reading.radius, self._last_reading.ring_radius, 1e-9)
        growth_rate = (max(self.radius, task.ring_radius, 1e-9) / before - 1) / task.hours
        self._last_reading = _Reading(task.ring_radius, task.max_q_wall, growth_rate, self.radius)

    def _follow_flow(self) -> None:
        """Find how fast heat travels in the present flow, and the shells whose ice is soon too wide to be round."""
        shells = self._solution.shells
        if shells.materials_version == self._materials_version:
            return
        self._materials_version = shells.materials_version
        diffusivity = shells.materials.diffusivity
        self._max_diffusivity = float(diffusivity.max())  # m²/s
        heat_velocity = shells.materials.speed * diffusivity / shells.materials.conductivity  # m/s
        self._max_heat_velocity = float(heat_velocity.max(initial=1e-30))
        round_in_flow = _ROUND_PECLET * shells.materials.conductivity / shells.materials.speed.clip(1e-12)
        max_round_radius = np.where(self._counted, np.minimum(self._max_ring_radius, round_in_flow), np.inf)
        self._needs_nested_grid = shells.node_radii.T[:-1, None] > _NESTED_FROM * max_round_radius


def _frozen_layers(solution: Solution, counted: Bools) -> list[FrozenLayer]:
    """The stretches of rows with the same rocks, in which the `counted` segments [row, borehole] may make ice."""
    rocks = solution.on_grid.rocks[solution.segments.rows]
    max_melting_point = np.array([solution.on_grid.tables.melting_point[in_row].max() for in_row in rocks])
    # Natural frost anywhere in a level would join the borefield's ice, so such a level gets no nested grid.
    is_followed = counted.any(axis=1) & (solution.ownership.min_undisturbed[:, 0] >= max_melting_point)
    is_followed &= max_melting_point > NEVER_FREEZES
    differs_from_above = (rocks[1:] != rocks[:-1]).any(axis=(1, 2)) | (is_followed[1:] != is_followed[:-1])
    bounds = [0, *(np.flatnonzero(differs_from_above) + 1).tolist(), len(rocks)]
    return [FrozenLayer(solution, slice(first, end)) for first, end in pairwise(bounds) if is_followed[first]]
