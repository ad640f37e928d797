"""One step of heat through cells that all differ.

Each cell, of the heat capacity M in J/K, obeys

    M·dθ/dt = (A + L)·θ + S,

where A is advection, L = L_x + L_y + L_z is conduction with dispersion, and S are the sources in W. A step first sums
the heat that each cell would gain at the old temperatures, g = Δt·((A + L)·θ + S). An `ImplicitPart` then turns that
gain into the change δθ, in one of two ways:

- `FactorisedPart`, the automatic scheme, solves one axis after another without iteration (Douglas);
- `IteratedPart` solves the explicit, Crank-Nicolson or implicit scheme by sweeps (Patankar 1980).

Advection is explicit under the automatic scheme or the flux limiter, with QUICKEST face values (Leonard). The few
cells near wells whose water is replaced more than once in a step are then advected implicitly, so that they do not set
the step. Arrays are flat, as in `coefficients`.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.analysis.numerics import Numerics
from gshp_designer.solver.heat.coefficients import CellCoefficients, Workspace, X, Y, Z
from gshp_designer.solver.heat.implicit_parts import FactorisedPart, ImplicitPart, IteratedPart
from gshp_designer.solver.heat.second_thread import side_by_side
from gshp_designer.solver.heat.sources import CellSource, Displacement
from gshp_designer.solver.kernels import conduction, transport
from gshp_designer.solver.kernels.dispersion import add_cross_flows, cross_flows, level_cross_flows
from gshp_designer.solver.kernels.transport import (
    ABSTRACTION,
    CourantNumbers,
    TransportCoefficients,
    WellExchange,
)
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.text.messages import Message

_EXPLICIT_SHARE = 0.97  # of the flowing cells keep a Courant number below the maximum; the rest lie at wells
_MAX_COURANT = 0.95

NO_WELLS = WellExchange(np.zeros((0, 1), int), np.zeros((0, 1)), np.zeros((2, 0)), np.zeros(0, int), np.zeros((0, 1)))


class StepBalance(NamedTuple):
    """What entered the grid in one step, and what the wells abstracted."""

    through_boundaries: float  # J, with rivers, recharge and storage
    through_wells: float  # J
    abstracted: Floats  # K [well]: the disturbance of the water abstracted


class TimeIntegrator:
    """Steps any field of disturbance through one state of the flow. Call `prepare`, then `advance` for each field.

    `capacity_share` [level] is, wherever it is an argument, the share of a level's heat capacity that a step may count
    on. It is below 1 where there is ice: see `HeatSolver.step`.
    """

    def __init__(
        self, cells: CellCoefficients, coefficients: TransportCoefficients, numerics: Numerics, always_explicit: Ints
    ) -> None:
        """The cells that are `always_explicit`, at boreholes, keep a Courant number below 1 in any case."""
        self._cells = cells
        self._unfrozen = coefficients
        self._numerics = numerics
        self._advection_is_explicit = numerics.time_scheme.is_factorised or numerics.weighting == "flux_limiter"
        self._flowing = flowing = slice(*cells.flowing)
        self._courant_rates = np.zeros(len(cells.volume))  # 1/s [cell]
        # For the energy budget: the W that water brings into the grid per K of each flowing cell. Water that goes into
        # storage or comes out of it has its own cell's temperature.
        self._advected_in = np.empty(flowing.stop - flowing.start)
        rates = self._courant_rates[flowing]
        transport.sum_flows(coefficients, *cells.flowing, rates, self._advected_in)
        sample = rates[rates > 0][::7]  # which is enough
        usual_rate = np.quantile(sample, _EXPLICIT_SHARE) if len(sample) else 0
        self._advection_rate = self._courant_rates[always_explicit].max(initial=usual_rate)
        self._inflow_cells = flowing.start + np.flatnonzero(coefficients.inflow[flowing] > 0)
        self._outflow_sides = self._add_flow_across_sides()
        self._prepared_for: tuple[float, bytes] | None = None

    def _add_flow_across_sides(self) -> Ints:
        """Add the water that crosses the grid's sides to `_advected_in`. It has the temperature of the cell upstream.

        Returns the boundary cells into which water leaves.
        """
        receivers = []
        for axis in (X, Y):
            boundary = self._cells.boundaries[axis]
            entering = self._unfrozen.flow[axis, boundary.face] * boundary.inward
            upstream = np.where(entering > 0, boundary.outer, boundary.inner)
            np.add.at(self._advected_in, upstream[entering != 0] - self._flowing.start, entering[entering != 0])
            receivers.append(boundary.outer[entering < 0])
        return np.concatenate(receivers)

    def _conduction_rates(self, axes: tuple[int, ...]) -> Floats:
        """The rate in 1/s [cell] at which conduction along these axes replaces a cell's heat: ΣG/M."""
        total = np.zeros(len(self._courant_rates), np.float32)
        for axis in axes:
            conductance = self._unfrozen.conductance[axis]
            stride = self._cells.strides[axis]
            total += conductance
            total[stride:] += conductance[:-stride]
        return total * self._cells.per_capacity

    @cached_property
    def _plan_rates(self) -> Floats:
        """The rate in 1/s [cell] at which advection and conduction in plan replace a cell's heat."""
        return self._conduction_rates((X, Y)) + self._courant_rates

    def _level_maxima(self, by_cell: Floats) -> Floats:
        return np.asarray(by_cell.reshape(-1, self._cells.level_size).max(axis=1)[1:-1])

    def steps_for(self, seconds: float, capacity_share: Floats, frozen: Bools | None) -> int:
        """How many steps `seconds` need. `frozen` [cell] marks the cells with ice."""
        scheme = self._numerics.time_scheme
        rate = self._advection_rate / _MAX_COURANT
        if scheme.has_conduction_limit:
            # The explicit share of the step must not take more heat from a cell than it has, or it oscillates.
            rates = self._level_maxima(self._conduction_rates((X, Y, Z)) + self._courant_rates)
            rate = max(rate, (1 - scheme.implicitness) * float((rates / capacity_share).max()))
        if frozen is not None and frozen.any():
            # Latent heat is settled after each step, so a front must not cross a cell within one.
            rates = self._level_maxima(self._plan_rates * frozen)
            rate = max(rate, float((rates / capacity_share).max()))
        max_step = self._numerics.longest_step or seconds
        return max(math.ceil(seconds * rate - 1e-9), math.ceil(seconds / max_step), 1)

    def prepare(self, seconds: float, capacity_share: Floats) -> None:
        """Set up steps of `seconds`, unless the last ones were the same."""
        if self._prepared_for == (seconds, capacity_share.tobytes()):
            return
        self._prepared_for = (seconds, capacity_share.tobytes())
        self._seconds = seconds
        cells = self._cells
        coefficients = self._unfrozen
        flowing = self._flowing
        courant = self._courant_rates[flowing] * seconds
        step_over_capacity = seconds * cells.per_capacity
        self._capacity_share: Floats | None = None  # [cell]
        if (capacity_share != 1).any():
            self._capacity_share = np.repeat(np.pad(capacity_share, 1, "edge"), cells.level_size)
            coefficients = coefficients._replace(capacity=coefficients.capacity * self._capacity_share)
            courant /= self._capacity_share[flowing]
            step_over_capacity /= self._capacity_share
        self._coefficients = coefficients
        fast = np.flatnonzero((courant > 1) & self._advection_is_explicit)
        limiter_bound = np.zeros(len(cells.volume), np.float32)
        limiter_bound[flowing] = cells.uses_limiter[flowing] * (1 / np.clip(courant, 1e-12, 1) - 1)
        self._courant = CourantNumbers(
            fast_cells=flowing.start + fast,
            fast_courant=courant[fast],
            limiter_bound=limiter_bound,
            step_over_capacity=step_over_capacity.astype(np.float32),
        )
        self._fast_outflow = coefficients.outflow[flowing][fast]
        self._implicit: ImplicitPart
        if self._numerics.time_scheme.is_factorised:
            is_stiff = self._stiff_levels(seconds, capacity_share)
            self._implicit = FactorisedPart(coefficients, is_stiff, seconds)
        else:
            self._implicit = IteratedPart(coefficients, self._numerics, self._advection_is_explicit, seconds)

    def _stiff_levels(self, seconds: float, capacity_share: Floats) -> Bools:
        """The levels in which a step of `seconds` must be implicit in plan. With dispersion, all that flow are."""
        is_stiff = self._level_maxima(self._plan_rates) * seconds > (1 + 1e-6) * capacity_share
        if self._cells.cross_dispersion is not None:
            first, last = (index // self._cells.level_size - 1 for index in self._cells.flowing)
            is_stiff[first:last] = True
        return np.asarray(is_stiff)

    def advance(self, field: Floats, sources: Sequence[CellSource | Displacement], wells: WellExchange) -> StepBalance:
        """Step the disturbance `field` in place.

        Rivers and recharge bring undisturbed water; a river's own temperature belongs among the `sources`.
        """
        seconds = self._seconds
        before = field.copy() if self._capacity_share is not None else field
        workspace = self._cells.workspace()
        first, last = self._range_of(sources)
        advect = partial(self._advect, field, workspace, sources, wells)
        advected, by_conduction = side_by_side(advect, partial(self._conduct, field, workspace), len(field))
        conducted, old_range = by_conduction
        advected_range = conduction.add_advected(
            field, workspace.gain, workspace.advected[first:last], self._courant.step_over_capacity, first, seconds
        )
        extremes = (*old_range, *advected_range)
        conducted_by_change, carried = self._implicit.apply(field, workspace.gain, min(extremes), max(extremes))

        through_boundaries, injected_heat, abstracted = advected
        through_boundaries += seconds * (conducted + conducted_by_change)
        if carried is not None:
            through_boundaries += seconds * float(np.einsum("n,n", self._advected_in, carried[self._flowing]))
            abstracted = abstracted + transport.mix_at_wells(carried, workspace.lead, wells)
        if self._capacity_share is not None:
            field[:] = before + self._capacity_share * (field - before)
        # The water's heat counts what leaves through wells, which have a term of their own.
        abstracted_heat = seconds * float(wells.rates[ABSTRACTION] @ abstracted)
        return StepBalance(through_boundaries + abstracted_heat, injected_heat - abstracted_heat, abstracted)

    def _range_of(self, sources: Sequence[CellSource | Displacement]) -> tuple[int, int]:
        """The range of cells, that holds the flow and the `sources`."""
        first, last = self._cells.flowing
        for source in sources:
            if isinstance(source, CellSource) and len(source.cells):
                first = min(first, int(source.cells[0]))
                last = max(last, int(source.cells[-1]) + 1)
        return first, last

    def _conduct(self, field: Floats, workspace: Workspace) -> tuple[float, tuple[float, float]]:
        """Write the J that conduction and dispersion would bring each cell in a step into `workspace.gain`.

        Returns the W that are conducted in through the grid's boundaries, and the range of the `field`.
        """
        extremes = conduction.conduct(field, workspace.gain, self._coefficients, self._seconds)
        if cross := self._cells.cross_dispersion:
            strides = self._cells.strides
            find_flows = level_cross_flows if self._coefficients.is_level else cross_flows
            find_flows(field, strides, cross, workspace.slopes, workspace.cross_flows)
            add_cross_flows(workspace.gain, strides, workspace.cross_flows, cross.first, self._seconds)
        return conduction.conducted_in(field, self._coefficients), extremes

    def _advect(
        self, field: Floats, workspace: Workspace, sources: Sequence[CellSource | Displacement], wells: WellExchange
    ) -> tuple[float, float, Floats]:
        """Add the J that the `sources` and the water bring each cell to `workspace.advected`.

        Returns the J that the water brings the grid at the old temperatures, the J that the wells inject besides, and
        the K [well] of the water abstracted.
        """
        coefficients = self._coefficients
        numbers = self._courant
        seconds = self._seconds
        gain, lead = workspace.advected, workspace.lead
        gain[slice(*self._range_of(sources))] = 0
        for source in sources:
            source.add_to(gain, seconds)
        transport.advect(field, gain, coefficients, numbers, *self._cells.flowing, seconds)
        has_converged, injected_heat = transport.exchange_water(
            field, gain, lead, coefficients, numbers, self._inflow_cells, wells, seconds
        )
        if not has_converged:
            raise SimulationError(
                Message("the water circles too fast for the grid's step. Give a shorter maximum grid step.")
            )
        abstracted = transport.mix_at_wells(field, lead, wells)
        power = float(np.einsum("n,n", self._advected_in, field[self._flowing]))
        if len(numbers.fast_cells):
            power -= float(np.einsum("n,n", self._fast_outflow, lead[numbers.fast_cells]))
            lead[numbers.fast_cells] = 0
        # The kernels leave what they carry beyond the upwind value in the boundary cells.
        return seconds * power - float(gain[self._outflow_sides].sum()), injected_heat, abstracted
