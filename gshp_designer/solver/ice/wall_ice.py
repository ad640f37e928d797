"""Ice in the shells: their excess enthalpy, and which segments need the nonlinear time step.

In the Kirchhoff temperature Θ, ice changes only the storage term. A shell's enthalpy per metre of borehole is

    H = M·u + A·(X(Θ_background + u) − X(Θ_undisturbed)),

where M is its unfrozen heat capacity, u its local part, A the area whose ice it carries, and X the excess enthalpy of
`FreezingTables`. The second term is what `WallIce` keeps. It is negative where the borehole has made ice.

A segment with ice is not linear, so it leaves its eigenmodes for the implicit step of `kernels.shell_ice`. For each run
of time steps the caller asks which segments are `at_risk`, has them `prepare`d, steps them, and calls `accept`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.physics.ground.freezing import NEVER_FREEZES, FreezingTables
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.ice.background import BackgroundInterpolator, BackgroundTemperature
from gshp_designer.solver.ice.blockage import IceBlockage, IceBlockageState
from gshp_designer.solver.ice.partition import IceOwnership
from gshp_designer.solver.ice.tiles import ShellTiles
from gshp_designer.solver.kernels.frozen_shells import FrozenShells
from gshp_designer.solver.kernels.modes import Modes

_FREEZING_MARGIN = 0.3  # K above the melting point at which a segment takes the nonlinear step, to spare a repeat
_AT_REST = 1e-9  # K of the grid's disturbance, which are only rounding


@dataclass(frozen=True)
class WallIceState:
    """The ice in the shells."""

    excess_enthalpy: Floats  # [node, segment], J/m
    is_nonlinear: Bools  # [segment]: holds ice, or is about to
    age: float  # s
    blockage: IceBlockageState


class WallIce:
    """The ice in the shells of all segments. Arrays are [segment] or [node, segment]."""

    def __init__(
        self,
        ownership: IceOwnership,
        shells: Shells,
        tables: FreezingTables,
        ice_area: Floats,
        cell_width: float,
        impedance: float,
    ) -> None:
        """`ice_area` is A [shell, segment] in m², from `partition_ice`. `impedance` is that of `IceBlockage`."""
        segments = ownership.segments
        rock = shells.materials.rock
        self._shells = shells
        self._tables = tables
        self._length = segments.length.ravel()
        self._melting_point = np.where(self._length > 0, tables.melting_point[rock.ravel()], -np.inf)
        # Only own ice counts in the results.
        is_counted = ownership.counted(tables.melting_point[rock])
        self._max_ice_radius = np.where(is_counted, ownership.max_ring_radius(cell_width), 0.0).ravel()
        self._counted_length = np.where(ownership.own_segments(), segments.length, 0.0).ravel()
        # The nodes of the interior hold no ice.
        self._ice_area = np.pad(ice_area, ((shells.wall_node, 0), (0, 0)))

        self._excess_enthalpy = np.zeros_like(self._ice_area)  # J/m
        self._is_nonlinear = np.zeros(len(self._length), bool)
        self.age = 0.0  # s for which some segment has held ice without a break
        self._blockage = IceBlockage(shells, tables, cell_width, impedance)

    def checkpoint(self) -> WallIceState:
        """The state between two blocks."""
        return WallIceState(
            excess_enthalpy=self._excess_enthalpy,
            is_nonlinear=self._is_nonlinear,
            age=self.age,
            blockage=self._blockage.checkpoint(),
        )

    def restore(self, state: WallIceState) -> None:
        """Go on from a `checkpoint`."""
        self._excess_enthalpy = state.excess_enthalpy
        self._is_nonlinear = state.is_nonlinear
        self.age = state.age
        self._blockage.restore(state.blockage)

    def follow_flow(self) -> None:
        """Take the groundwater flow that the shells have now."""
        self._blockage.follow_flow()

    @cached_property
    def _tiles(self) -> ShellTiles:
        """They are made only once a wall freezes, which in most runs none does."""
        return ShellTiles(self._shells, self._tables, self._ice_area, self._counted_length, self._max_ice_radius)

    @property
    def has_ice(self) -> bool:
        """Whether any segment holds ice or is about to."""
        return bool(np.count_nonzero(self._is_nonlinear))

    @property
    def excess_enthalpy(self) -> Floats:
        """The shells' excess enthalpy [shell, row, borehole] in J/m, negative where there is ice."""
        return self._by_shell(self._excess_enthalpy)

    @property
    def ice_area(self) -> Floats:
        """The area [shell, row, borehole] in m² that holds it."""
        return self._by_shell(self._ice_area)

    def _by_shell(self, by_node: Floats) -> Floats:
        return by_node[self._shells.wall_node :].reshape(-1, *self._shells.kind.shape)

    def at_risk(self, background: BackgroundTemperature) -> Bools:
        """The segments that hold ice, are about to, or would freeze by their `background` temperature alone.

        One that nothing has disturbed keeps its modes even in natural frost, in which it stays exactly at rest.
        """
        coldest_ring = background.undisturbed + background.rings.min(axis=0, initial=0)
        is_cold = np.minimum(background.wall, coldest_ring) < self._melting_point
        is_disturbed = np.abs(background.rings).max(axis=0) > _AT_REST
        return np.asarray(self._is_nonlinear | (is_cold & is_disturbed))

    def may_freeze_beside(self, is_chosen: Bools) -> bool:
        """Whether any segment that is not chosen has a freezing curve."""
        return bool(((self._melting_point > NEVER_FREEZES) & ~is_chosen).any())

    def froze(self, min_wall_temperature: Floats, q_wall_sum: Floats) -> Bools:
        """The segments that had a load, and whose wall fell below its melting point."""
        return np.asarray((min_wall_temperature < self._melting_point) & (q_wall_sum != 0))

    def nearly_froze(self, min_wall_temperature: Floats) -> Bools:
        """The segments whose wall came within 0.3 K of its melting point, or fell below it."""
        return min_wall_temperature < self._melting_point + _FREEZING_MARGIN

    def prepare(
        self,
        is_chosen: Bools,
        interpolator: BackgroundInterpolator,
        backgrounds: tuple[BackgroundTemperature, BackgroundTemperature],
        steps: int,
    ) -> tuple[FrozenShells, Modes]:
        """The kernel's input for the chosen segments, and the modes that it must still step.

        The `steps` run from one of the `backgrounds` to the other.
        """
        blockage = self._blockage.in_chain()
        frozen = self._tiles.fill(is_chosen, interpolator, backgrounds, steps, self._excess_enthalpy, blockage)
        return frozen, self._tiles.modes

    def accept(self, is_chosen: Bools, min_wall_temperature: Floats, steps: int) -> None:
        """Keep the outcome of the `steps` that were last prepared, and return the shells to their eigenmodes."""
        holds_ice = self._tiles.read(self._excess_enthalpy)
        self._is_nonlinear = is_chosen & (holds_ice | self.nearly_froze(min_wall_temperature))
        seconds = steps * self._shells.step_seconds
        self.age = self.age + seconds if holds_ice.any() else 0.0
        if self._blockage.may_act(is_chosen):
            self._blockage.advance(is_chosen, *self._tiles.fronts(), seconds)

    def stored_heat(self) -> float:
        """The excess enthalpy of all shells in J, negative where there is ice."""
        return float(self._excess_enthalpy.sum(axis=0) @ self._length)
