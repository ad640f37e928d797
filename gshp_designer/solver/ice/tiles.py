"""Keeps the shells' constants in the tiles of `kernels.frozen_shells`, and fills the tiles for each run of time steps.

Nothing here outlasts such a run but what can be computed again, so the tiles need no checkpoint. A tile gets its
constants only when a segment in it first freezes.
"""

import math

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints, Singles, aligned_zeros
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.site.rock import Rock
from gshp_designer.solver.borehole.grouping import groups_of, spans_of
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.ice.background import BackgroundInterpolator, BackgroundTemperature
from gshp_designer.solver.ice.enthalpy_tables import enthalpy_tables, zero_of_enthalpy
from gshp_designer.solver.kernels import frozen_shells, shell_tiles
from gshp_designer.solver.kernels.frozen_shells import NO_RADIUS, FrozenShells
from gshp_designer.solver.kernels.lanes import LANES
from gshp_designer.solver.kernels.modes import Modes
from gshp_designer.solver.kernels.shell_ice import GAMMA
from gshp_designer.solver.kernels.shell_tiles import BACKGROUND_PARTS, TileInputs

_TOLERANCE = 0.04  # K, see `FrozenShells.tolerance`
_FELT_DEPTHS = 2.5  # √(α·t) from the wall. Of what happens further out, it feels less than a tenth within the time t.
_OUTER_STEP = 4 * HOUR
_MIN_BATCH = 3  # tiles, about. Claiming a batch takes a third as long as stepping a tile.
_MAX_BATCHES = 20
_NUMBERS_IN_LINE = 8  # of the processor's cache. Two threads that write to one line slow each other down.


class ShellTiles:
    """The tiles of all segments. Arrays are [segment] or [node, segment].

    Attributes:
        modes: those of the shells, less the tiles in which no segment keeps its modes.
    """

    def __init__(
        self,
        shells: Shells,
        tables: FreezingTables,
        ice_area: Floats,
        counted_length: Floats,
        max_ice_radius: Floats,
    ) -> None:
        """`ice_area` is A in m². The `counted_length` (m) adds to the ice volume; no radius exceeds its maximum (m)."""
        self._shells = shells
        self._tables = tables
        self._rock = shells.materials.rock.ravel()
        self._zero = zero_of_enthalpy(tables)[self._rock]
        rocks = shells.materials.rocks
        capacity = np.column_stack([radial.capacity for radial in shells.radials])[:, shells.kind.ravel()]
        heat_capacity = np.array([rock.heat_capacity for rock in rocks])
        self._enthalpy_tables = by_enthalpy = enthalpy_tables(tables, heat_capacity, self._rock, capacity, ice_area)
        self._water_length = np.array([rock.water_content for rock in rocks])[self._rock] * counted_length
        self._counted_volume = by_enthalpy.ice_area.sum(axis=0) * counted_length
        self._max_log_radius = np.log(np.maximum(max_ice_radius, math.exp(NO_RADIUS - 1)))

        node_count, count = ice_area.shape
        tile_count = math.ceil(count / LANES)
        inner_count = self._count_inner_nodes()
        segments = _aligned_zeros(frozen_shells.SEGMENT_ROWS, tile_count, LANES)
        self._frozen = FrozenShells(
            stage_seconds=GAMMA * shells.step_seconds,
            wall_node=shells.wall_node,
            inner_count=inner_count,
            outer_steps=round(_OUTER_STEP / shells.step_seconds),
            step_count=0,
            tolerance=_TOLERANCE,
            active=np.zeros(0, int),
            natural_ice=np.zeros(2),
            outer_ice=np.zeros(1),
            nodes=_aligned_zeros(tile_count, node_count, frozen_shells.NODE_ROWS, LANES),
            segments=segments,
            by_segment=segments.reshape(len(segments), -1),
            log_radius=_aligned_zeros(tile_count, node_count, LANES),
            stages=_aligned_zeros(tile_count, 2, inner_count, frozen_shells.STAGE_ROWS, LANES),
            is_corrected=np.zeros(tile_count, bool),
            ground_table=by_enthalpy.ground,
            wall_table=by_enthalpy.wall,
            intervals=by_enthalpy.intervals,
            signals=np.zeros((0, 0), np.int64),
            found=np.zeros((0, 0)),
            is_second_thread=False,
            workspace=_aligned_zeros(node_count, frozen_shells.WORKSPACE_ROWS, LANES),
        )
        self._inputs = TileInputs(
            geometry=_aligned_zeros(tile_count, node_count, shell_tiles.GEOMETRY_ROWS, LANES),
            segments=_aligned_zeros(shell_tiles.INPUT_ROWS, tile_count, LANES),
        )
        self._given = self._inputs.segments.reshape(shell_tiles.INPUT_ROWS, -1)[:, :count]
        self._local = np.zeros(ice_area.shape)
        self._has_constants = np.zeros(tile_count, bool)
        self._materials_version = shells.materials_version
        self._is_chosen = np.zeros(count, bool)
        self._spans = np.zeros((0, 3), int)  # of the chosen segments, as in `Modes`
        self.modes: Modes = shells.modes

    def _count_inner_nodes(self) -> int:
        """How many nodes, from the first on, the wall feels within a step of the others. That leaves at least two."""
        shells = self._shells
        rocks = [shells.materials.rocks[rock] for rock in np.unique(self._rock)]
        diffusivity = max(map(_max_diffusivity, rocks))
        depth = _FELT_DEPTHS * math.sqrt(diffusivity * _OUTER_STEP)
        radii = shells.node_radii[:, :-1]
        felt = (radii - radii[:, :1] < depth).sum(axis=1).max()
        return shells.wall_node + int(np.clip(felt, 2, shells.shell_count - 2))

    def fill(
        self,
        is_chosen: Bools,
        interpolator: BackgroundInterpolator,
        backgrounds: tuple[BackgroundTemperature, BackgroundTemperature],
        steps: int,
        excess_enthalpy: Floats,
        blockage: Floats,
    ) -> FrozenShells:
        """The kernel's input for the chosen segments, over `steps` that run from one of the `backgrounds` to the other.

        `excess_enthalpy` is J/m. `blockage` is what `IceBlockage.in_chain` returns.
        """
        shells = self._shells
        given = self._given
        if shells.materials_version != self._materials_version:
            self._materials_version = shells.materials_version
            self._has_constants[:] = False
            self._choose(is_chosen, interpolator)
        elif not np.array_equal(is_chosen, self._is_chosen):
            self._choose(is_chosen, interpolator)

        given[shell_tiles.Q_TO_GRID] = shells.q_to_grid.ravel()
        given[shell_tiles.BLOCKAGE], given[shell_tiles.LOG_BLOCKAGE_RADIUS] = blockage
        for first, background in zip((shell_tiles.PARTS_BEFORE, shell_tiles.PARTS_AFTER), backgrounds, strict=True):
            undisturbed, *others = background.parts
            given[first] = undisturbed - self._zero
            for row, part in enumerate(others, first + 1):
                given[row] = part
        self._set_natural_frost(np.array([background.undisturbed for background in backgrounds]), steps)
        shells.to_nodes(self._spans, self._local)
        # A second thread may still be leaving the last steps, so their signals must stay as they are.
        batch_count = min(math.ceil(len(self._frozen.active) / _MIN_BATCH) + 1, _MAX_BATCHES)
        signals = aligned_zeros((batch_count + 1, _NUMBERS_IN_LINE), np.int64)
        found = aligned_zeros((batch_count, _NUMBERS_IN_LINE))
        self._frozen = self._frozen._replace(step_count=steps, signals=signals, found=found)
        shell_tiles.fill_tiles(self._frozen, self._inputs, self._local, excess_enthalpy)
        return self._frozen

    def read(self, excess_enthalpy: Floats) -> Bools:
        """After the steps, return the chosen segments to their modes, and write their `excess_enthalpy` (J/m).

        Latent heat that the shells have released need not be taken from the grid, so it leaves their pending heat.
        Returns which of them hold ice.
        """
        pending_heat = self._shells.pending_heat.ravel()
        holds_ice = np.zeros(len(pending_heat), bool)
        shell_tiles.read_tiles(self._frozen, self._inputs, self._local, excess_enthalpy, pending_heat, holds_ice)
        self._shells.from_nodes(self._spans, self._local)
        return holds_ice & self._is_chosen

    def fronts(self) -> tuple[Singles, Singles]:
        """What `read_blockage` finds after the steps: the logarithm of the ice's radius, and the added resistance."""
        found = np.zeros((2, *self._frozen.segments.shape[1:]), np.float32)
        shell_tiles.read_blockage(self._frozen, self._inputs, found)
        return found[shell_tiles.LOG_FRONT_RADIUS].ravel(), found[shell_tiles.ADDED_RESISTANCE].ravel()

    def _choose(self, is_chosen: Bools, interpolator: BackgroundInterpolator) -> None:
        """Let the tiles step these segments from now on."""
        count = len(is_chosen)
        self._is_chosen = is_chosen.copy()
        by_segment = self._frozen.by_segment[:, :count]
        by_segment[frozen_shells.IS_FROZEN] = is_chosen
        by_segment[frozen_shells.WATER_LENGTH] = is_chosen * self._water_length
        by_segment[frozen_shells.MAX_LOG_RADIUS] = np.where(is_chosen, self._max_log_radius, NO_RADIUS)
        self._frozen.by_segment[frozen_shells.MAX_LOG_RADIUS, count:] = NO_RADIUS
        chosen_in_tile = np.add.reduceat(is_chosen, np.arange(0, count, LANES), dtype=int)
        is_active = chosen_in_tile > 0
        self._frozen = self._frozen._replace(active=np.flatnonzero(is_active))
        if (is_active & ~self._has_constants).any():
            self._write_constants(is_active & ~self._has_constants, interpolator)

        kind = self._shells.kind.ravel()
        self._spans = _spans_where(is_chosen, kind)
        # Short gaps in the modes' loops would cost more than they spare.
        is_spared = np.repeat(chosen_in_tile == LANES, LANES)[:count]
        self.modes = self._shells.modes._replace(spans=_spans_where(~is_spared, kind))

    def _write_constants(self, is_wanted: Bools, interpolator: BackgroundInterpolator) -> None:
        """Write all that follows from the shells' radial models into the tiles [tile] that are wanted."""
        shells = self._shells
        frozen = self._frozen
        tiles = np.flatnonzero(is_wanted)
        segments = np.minimum(LANES * tiles[:, None] + np.arange(LANES), shells.kind.size - 1)  # [tile, lane]
        kind = shells.kind.ravel()[segments]
        # The nodes of the interior take the wall's radius and background temperature.
        shell_of_node = np.maximum(np.arange(frozen.nodes.shape[1]) - shells.wall_node, 0)

        def in_tiles(by_node: Floats | Ints, columns: Ints) -> Floats:
            return np.asarray(by_node[:, columns].swapaxes(0, 1))

        def of_radials(name: str) -> Floats:
            return np.column_stack([getattr(radial, name) for radial in shells.radials])

        nodes = frozen.nodes
        nodes[tiles, :, frozen_shells.INVERSE_CAPACITY] = in_tiles(1 / of_radials("capacity"), kind)
        nodes[tiles, :, frozen_shells.ADVECTIVE_LOSS] = in_tiles(
            frozen.stage_seconds * of_radials("advective_loss"), kind
        )
        nodes[tiles, :, frozen_shells.ICE_AREA] = in_tiles(self._enthalpy_tables.ice_area, segments)
        nodes[tiles, :, frozen_shells.TABLE] = in_tiles(self._enthalpy_tables.first_row, segments)
        frozen.log_radius[tiles] = in_tiles(np.log(of_radials("radii"))[shell_of_node], kind)
        geometry = self._inputs.geometry
        conductance = frozen.stage_seconds * of_radials("conductance")
        geometry[tiles, :, shell_tiles.OPEN_CONDUCTANCE] = in_tiles(conductance, kind)
        geometry[tiles, :, shell_tiles.SINK_SHARE] = in_tiles(of_radials("sink_share"), kind)
        for part in range(BACKGROUND_PARTS):
            weights = interpolator.weights[part, shell_of_node]
            geometry[tiles, :, shell_tiles.BACKGROUND_WEIGHTS + part] = in_tiles(weights, kind)
        self._has_constants[tiles] = True

    def _set_natural_frost(self, undisturbed: Floats, steps: int) -> None:
        """Write the ground's natural ice, from its Kirchhoff temperature (°C) [(before, after), segment]."""
        tables = self._tables
        excess_enthalpy, ice_content = np.zeros((2, *undisturbed.shape))
        frozen = np.flatnonzero(self._is_chosen & (undisturbed.min(axis=0) < self._zero))
        for rock, among_frozen in groups_of(self._rock[frozen]):
            of_rock = frozen[among_frozen]
            knots = tables.kirchhoff_temperature[rock]
            excess_enthalpy[:, of_rock] = np.interp(undisturbed[:, of_rock], knots, tables.excess_enthalpy[rock])
            ice_content[:, of_rock] = np.interp(undisturbed[:, of_rock], knots, tables.ice_content[rock])
        self._given[shell_tiles.EXCESS_BEFORE], self._given[shell_tiles.EXCESS_AFTER] = excess_enthalpy
        change = (excess_enthalpy[1] - excess_enthalpy[0]) / steps
        self._frozen.by_segment[frozen_shells.EXCESS_CHANGE, : len(change)] = change
        before, after = ice_content @ self._counted_volume
        self._frozen.natural_ice[:] = before, (after - before) / steps


def _max_diffusivity(rock: Rock) -> float:
    """The greater of a rock's diffusivities in plan, frozen and unfrozen, in m²/s."""
    frozen_ratio = rock.frozen_conductivity / rock.conductivity * rock.heat_capacity / rock.frozen_heat_capacity
    return max(frozen_ratio, 1) * rock.horizontal_conductivity / rock.heat_capacity


def _spans_where(is_wanted: Bools, kind: Ints) -> Ints:
    """The stretches of wanted segments of one `kind`, as [span, (first segment, end, kind)]."""
    spans = spans_of(np.where(is_wanted, kind, -1))
    return np.asarray(spans[spans[:, 2] >= 0])


def _aligned_zeros(*shape: int) -> Singles:
    return aligned_zeros(shape, np.float32)
