"""The shells of all segments: their state, the transfer of their load to the grid, and the calibration at the walls.

The temperature at a segment's wall is

    T_b = T_undisturbed + T_grid + u(r_b) + (F − E)·q_to_grid + the near field of other boreholes.

T_grid is the grid's reading at the borehole, and u the local part from `radial`. E is what the two together miss of the
exact response, and F allows for the borehole's ends; both come from `calibration`.

The heat that the shells have given to the fluid, but the grid has not yet lost, is the pending heat P in J/m:

    dP/dt = q_wall − q_to_grid,    q_to_grid = P/τ,    τ = max(σ²/2α, the grid's step).

q_to_grid is set at the start of each step of the grid, and is constant during it. The grid's blur σ makes heat arrive
at a neighbour early by σ²/2α, which the lag τ cancels.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints, aligned_zeros
from gshp_designer.physics.borehole.plumbing import Plumbing
from gshp_designer.project.base.dates import HOUR
from gshp_designer.solver.borehole.calibration import LatticePairs, PlaneResponse, end_correction
from gshp_designer.solver.borehole.grouping import groups_of, spans_of
from gshp_designer.solver.borehole.lag_filters import LagFilters
from gshp_designer.solver.borehole.radial import (
    SINK_WIDTH,
    RadialModel,
    ShellResponses,
    build_radial_model,
    shell_radii,
)
from gshp_designer.solver.borehole.segment_materials import SegmentMaterials
from gshp_designer.solver.kernels.modes import MODES_AT_ONCE, Modes, advance_lag_filters, transform
from gshp_designer.solver.mesh.discretisation import Segments
from gshp_designer.solver.mesh.grid import Grid

_MAX_CACHED_KINDS = 2000
_NEGLIGIBLE_DECAY = 1e-5  # a mode with less than this left after a step acts as a plain resistance


class SegmentKind(NamedTuple):
    """What segments share that have the same rock, borehole radius and speed of groundwater across their axis.

    Responses are transfer functions in K per W/m, at the lag filters' values of s.
    """

    radial: RadialModel
    a: float  # C_w·v/2k across the axis, 1/m
    responses: ShellResponses
    left_to_grid: Floats  # [value of s]: the exact response at the wall, less the shells'
    beyond_line_source: Floats  # [value of s]: the exact response at the wall, less the moving line source's


@dataclass(frozen=True)
class ShellsState:
    """The temperatures of the shells, and the heat on its way from them to the grid."""

    has_all_modes: bool
    amplitudes: Floats  # [node, segment], K; the rows beyond the modes are zero
    pending_heat: Floats  # [row, borehole], J/m
    q_to_grid: Floats  # [row, borehole], W/m in the grid's last step
    lagged_q_to_grid: Floats  # [lag, segment], W/m


class Shells:
    """The local part of the temperature around every segment, as the amplitudes of its eigenmodes.

    Arrays are [row, borehole], or [mode or node, segment] with the segments counted row by row. In each step of the
    grid, the caller first calls `transfer_to_grid`, steps the grid, and calls `advance_correction`. The kernels then
    advance `amplitudes` through the time steps, and the caller adds the heat that they extracted to `pending_heat`.
    """

    def __init__(
        self,
        grid: Grid,
        materials: SegmentMaterials,
        segments: Segments,
        shell_count: int,
        step_seconds: float,
        plumbing: Plumbing,
        grid_hours: int,
        mode_count: int | None = None,
    ) -> None:
        """`step_seconds` is the shells' time step, and `grid_hours` the grid's usual one.

        With a `mode_count`, the shells have only so many modes until `use_all_modes` is called.
        """
        self._mode_count = mode_count
        h = grid.cell_width
        self.shell_count = shell_count
        self.step_seconds = step_seconds
        self._grid = grid
        self._segments = segments
        self._grid_step = grid_hours * HOUR

        radii, self._radius_number = np.unique(segments.radius, return_inverse=True)
        self._nodes_by_radius = [shell_radii(radius, h, shell_count) for radius in radii]
        self._interior_by_radius = [plumbing.interior(radius) for radius in radii]
        self.node_radii = np.array(self._nodes_by_radius)[self._radius_number]  # [borehole, shell + 1], m

        self.transfer_lag = np.maximum((SINK_WIDTH * h) ** 2 / (2 * materials.diffusivity), self._grid_step)  # τ, s
        # The lattice's error lies in its shortest waves, so it builds up at about their rate.
        self.filters = LagFilters(h**2 / (4 * float(materials.diffusivity[segments.in_use].mean())))
        positions = segments.points.reshape(-1, 2)
        self._self_pairs = LatticePairs(grid, positions, positions)
        self._cached_kinds: dict[tuple[int, float, int], SegmentKind] = {}
        self.materials_version = 0  # counts the calls of `set_materials`
        self.set_materials(materials)

        self.node_count = self.wall_node + shell_count
        self.amplitudes = aligned_zeros((mode_count or self.node_count, segments.length.size))  # [mode, segment], K
        self.pending_heat = np.zeros_like(segments.length)  # P, J/m
        self.q_to_grid = np.zeros_like(segments.length)  # W/m
        self.lagged_q_to_grid = np.zeros(self._error.shape)  # [lag, segment], W/m behind each of the `filters`
        self._last_lag_shares = np.zeros(len(self._error))

    @property
    def has_all_modes(self) -> bool:
        """Whether there is a mode for each node, so that the nodes can take any temperatures."""
        return self._mode_count is None

    def checkpoint(self) -> ShellsState:
        """The state between two blocks."""
        return ShellsState(
            has_all_modes=self.has_all_modes,
            amplitudes=np.pad(self.amplitudes, ((0, self.node_count - len(self.amplitudes)), (0, 0))),
            pending_heat=self.pending_heat,
            q_to_grid=self.q_to_grid,
            lagged_q_to_grid=self.lagged_q_to_grid,
        )

    def restore(self, state: ShellsState) -> None:
        """Go on from a `checkpoint`."""
        if state.has_all_modes:
            self.use_all_modes()
        self.amplitudes[:] = state.amplitudes[: len(self.amplitudes)]
        self.pending_heat = state.pending_heat
        self.q_to_grid = state.q_to_grid
        self.lagged_q_to_grid = state.lagged_q_to_grid

    def set_materials(self, materials: SegmentMaterials) -> None:
        """Compute the modes and the calibration that belong to these `materials`. The amplitudes stay as they are."""
        self.materials = materials
        self.materials_version += 1
        self.plane_responses = [
            PlaneResponse(self._grid.cell_width, material, self.filters.s, self._grid_step)
            for material in materials.distinct
        ]
        self.kinds, self.kind = self._sort_into_kinds()
        self.radials = [kind.radial for kind in self.kinds]
        self.wall_node = self.radials[0].wall_node
        self._set_modes()
        left_to_grid = np.array([kind.left_to_grid for kind in self.kinds]).T[:, self.kind.ravel()]
        self._error = self.filters.fit(left_to_grid - self._grid_response())  # E as [lag, segment], K per W/m
        self._end_correction = self._end_corrections()  # F, K per W/m

    def change_materials(self, materials: SegmentMaterials) -> None:
        """Go on in other `materials`, as when the groundwater flow changes. The shells keep their temperatures."""
        at_nodes = self._at_all_nodes()
        self.set_materials(materials)
        self.from_nodes(self.modes.spans, at_nodes)

    def use_all_modes(self) -> None:
        """Go on with a mode for each node, as ice needs it. The shells keep their temperatures."""
        at_nodes = self._at_all_nodes()
        self._mode_count = None
        self._set_modes()
        self.amplitudes = aligned_zeros(at_nodes.shape)
        self.from_nodes(self.modes.spans, at_nodes)

    def _set_modes(self) -> None:
        count = self._mode_count
        self._stepped = [radial.reduced(count, self.step_seconds) if count else radial for radial in self.radials]
        self._to_nodes = np.array([radial.to_nodes for radial in self._stepped])
        self._to_modes = np.array([radial.to_modes for radial in self._stepped])
        self.modes = self._modes_over_step()

    def _sort_into_kinds(self) -> tuple[list[SegmentKind], Ints]:
        """The distinct kinds of segment, and the number [row, borehole] of each segment's kind."""
        segments = self._segments
        shape = segments.length.shape
        material = self.materials.material.ravel()
        borehole = np.broadcast_to(np.arange(shape[1]), shape).ravel()
        a = np.array([response.a for response in self.plane_responses])[material]
        if segments.axes.any_tilted:
            for number, chosen in groups_of(material):
                a[chosen] = self.plane_responses[number].a_across(segments.direction[borehole[chosen]])
        # Rounding lets flows that differ only in direction share a kind.
        distinct_a, a_number = np.unique(a.astype(np.float32), return_inverse=True)
        rock_and_flow = self.materials.rock.ravel() * len(distinct_a) + a_number
        keys = rock_and_flow * len(self._nodes_by_radius) + self._radius_number[borehole]
        _, examples, kind = np.unique(keys, return_index=True, return_inverse=True)
        kinds = [self._kind_of(segment, float(distinct_a[a_number[segment]])) for segment in examples]
        return kinds, kind.reshape(shape)

    def _kind_of(self, segment: int, a: float) -> SegmentKind:
        """The kind of a `segment` with this `a` across its axis. Pumping repeats its flows, so kinds are cached."""
        rock_number = int(self.materials.rock.flat[segment])
        radius_number = int(self._radius_number[segment % len(self._radius_number)])
        key = (rock_number, a, radius_number)
        if key in self._cached_kinds:
            return self._cached_kinds[key]

        rock = self.materials.rocks[rock_number]
        k = rock.horizontal_conductivity
        node_radii = self._nodes_by_radius[radius_number]
        interior = self._interior_by_radius[radius_number]
        radial = build_radial_model(node_radii, self._grid.cell_width, k, rock.heat_capacity, 2 * k * a, interior)
        responses = radial.responses(self.filters.s)
        plane = self.plane_responses[self.materials.material.flat[segment]]
        exact = plane.exact_at_wall(float(node_radii[0]), a)
        line_source = plane.exact_around(node_radii[:1], np.array([a]))[:, 0]
        if len(self._cached_kinds) == _MAX_CACHED_KINDS:
            self._cached_kinds.clear()
        self._cached_kinds[key] = SegmentKind(
            radial=radial,
            a=a,
            responses=responses,
            left_to_grid=exact - responses.to_wall_load[:, 0] + responses.to_sink[:, 0],
            beyond_line_source=exact - line_source,
        )
        return self._cached_kinds[key]

    def _modes_over_step(self) -> Modes:
        """The exact solution of each mode's equation over one time step Δt.

        The load is q(t) = q_wall + power_ramp·(2t/Δt − 1). With d = exp(−β·Δt), its mean m = (1 − d)/(β·Δt) over the
        step, and the mode's steady gain g, an amplitude A becomes, leaving the sink aside,

            d·A − g·(1 − d)·q_wall − g·(1 + d − 2m)·power_ramp.
        """
        exponent = self.step_seconds * np.array([radial.decay_rate for radial in self._stepped])
        decay = np.exp(-exponent)
        mean_decay = -np.expm1(-exponent) / exponent
        steady_gain = np.array([radial.q_wall_gain for radial in self._stepped])
        slow_count = (decay > _NEGLIGIBLE_DECAY).sum(axis=1)
        return Modes(
            spans=spans_of(self.kind.ravel()),
            decay=decay,
            gain=(1 - decay) * steady_gain,
            ramp_gain=(1 + decay - 2 * mean_decay) * steady_gain,
            mean_decay=mean_decay,
            sink_gain=np.array([radial.sink_gain for radial in self._stepped]),
            slow_count=(slow_count + MODES_AT_ONCE - 1) // MODES_AT_ONCE * MODES_AT_ONCE,
            at_wall=self._to_nodes[:, self.wall_node].copy(),
            has_interior=self.wall_node > 0,
        )

    def _grid_response(self) -> Floats:
        """The cooling [value of s, segment] that the grid reads at each segment, in K per W/m of its own q_to_grid."""
        segments = self._segments
        borehole_count = len(segments.radius)
        position_count = len(segments.points) * borehole_count  # vertical boreholes have one position for all rows
        level_heights = np.diff(self._grid.z_edges)[segments.rows]
        reading = np.empty((len(self.filters.s), segments.length.size))
        for material, chosen in groups_of(self.materials.material.ravel()):
            response = self.plane_responses[material]
            positions, position_number = np.unique(chosen % position_count, return_inverse=True)
            reading[:, chosen] = response.on_lattice(self._self_pairs, positions)[:, position_number]
            tilted = chosen[segments.direction[chosen % borehole_count, :2].any(axis=1)]
            for row, in_row in groups_of(tilted // borehole_count):
                direction = segments.direction[tilted[in_row] % borehole_count]
                deficit = response.tilt_deficit(direction, level_heights[row], self.filters.single_lag)
                reading[:, tilted[in_row]] -= deficit
        return reading

    def _end_corrections(self) -> Floats:
        """The `end_correction` of every segment, in K per W/m. Plane mode has no ends."""
        segments = self._segments
        materials = self.materials
        correction = np.zeros_like(segments.length)
        if self._grid.is_slab:
            return correction
        level_edges = self._grid.z_edges[segments.rows.start : segments.rows.stop + 1, None]
        edges = np.clip(level_edges, segments.top, segments.bottom)  # [row + 1, borehole]
        for kind, chosen in groups_of(self.kind.ravel()):
            row, borehole = np.divmod(chosen, len(segments.radius))
            rock = materials.rocks[materials.rock.flat[chosen[0]]]
            correction[row, borehole] = end_correction(
                self.radials[kind],
                diffusivity=rock.conductivities[2] / rock.heat_capacity,
                depths=np.column_stack([edges[row, borehole], edges[row + 1, borehole]]),
                top=segments.top[borehole],
                bottom=segments.bottom[borehole],
                floor_thickness=segments.floor_resistance[borehole] * materials.conductivity[0, borehole],
            )
        return correction

    def step_response(self) -> Floats:
        """The cooling of unfrozen segments by one step's load, in K per W/m, as `FluidNetwork.response` takes it.

        Its axes are [(AT_END, STEP_MEAN, WALL_AT_END), (PER_LOAD, PER_RAMP), segment].
        """
        modes = self.modes
        steady_gain = np.array([radial.q_wall_gain for radial in self._stepped])
        decay_rate = np.array([radial.decay_rate for radial in self._stepped])
        at_end = np.array([modes.gain, modes.ramp_gain])
        step_mean = np.array(
            [(1 - modes.mean_decay) * steady_gain, -modes.ramp_gain / (self.step_seconds * decay_rate)]
        )
        by_kind = np.sum([at_end, step_mean, at_end * modes.at_wall], axis=3)
        return np.asarray(by_kind.take(self.kind.ravel(), axis=2))

    def transfer_to_grid(self, seconds: float) -> None:
        """Set `q_to_grid` for the grid's next step of `seconds`, and take that heat off the pending heat."""
        self.q_to_grid = self.pending_heat / self.transfer_lag
        self.pending_heat -= self.q_to_grid * seconds

    def advance_correction(self, seconds: float) -> Floats:
        """Advance the lag filters over the grid's step. Returns (F − E)·q_to_grid [segment] at its end, in K."""
        self._last_lag_shares = self.filters.shares(seconds)
        error = advance_lag_filters(self.lagged_q_to_grid, self.q_to_grid.ravel(), self._last_lag_shares, self._error)
        return np.asarray((self._end_correction * self.q_to_grid).ravel() - error)

    def lagged_at(self, progress: float) -> Floats:
        """`lagged_q_to_grid` at this `progress`, 0 to 1, through the grid's last step, taken as linear in time."""
        if progress == 1:
            return self.lagged_q_to_grid
        # The step's change follows from the way that is left, so the values at its start need not be kept.
        shares = self._last_lag_shares
        remaining = self.q_to_grid.ravel() - self.lagged_q_to_grid
        change = remaining * (shares / (1 - shares).clip(1e-9))[:, None]
        return np.asarray(self.lagged_q_to_grid - (1 - progress) * change)

    def local_part(self) -> Floats:
        """The local part u [shell, segment] of the Kirchhoff temperature, in K."""
        return self._at_all_nodes()[self.wall_node :]

    def _at_all_nodes(self) -> Floats:
        at_nodes = np.empty((self.node_count, self.kind.size))
        self.to_nodes(self.modes.spans, at_nodes)
        return at_nodes

    def at_nodes(self, segments: Ints) -> Floats:
        """The local part [node, segment] of the chosen `segments`, in K, with the nodes of the interior."""
        amplitudes = self.amplitudes.take(segments, axis=1)
        at_nodes = np.empty((self.node_count, len(segments)))
        transform(self._to_nodes, spans_of(self.kind.ravel()[segments]), amplitudes, at_nodes)
        return at_nodes

    def to_nodes(self, spans: Ints, local_part: Floats) -> None:
        """Write the `local_part` [node, segment] in K of the segments in these `spans`, which are as in `Modes`."""
        transform(self._to_nodes, spans, self.amplitudes, local_part)

    def from_nodes(self, spans: Ints, local_part: Floats) -> None:
        """Set the amplitudes of the segments in these `spans` from their `local_part` [node, segment]."""
        transform(self._to_modes, spans, local_part, self.amplitudes)
