"""The implicit part of a step, which turns the cells' explicit gain of heat g into their change of temperature δθ.

The symbols are those of `time_integration`.
"""

from abc import ABC, abstractmethod
from functools import partial
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.project.analysis.numerics import Numerics
from gshp_designer.solver.heat.coefficients import X, Y, Z
from gshp_designer.solver.heat.second_thread import side_by_side
from gshp_designer.solver.kernels import conduction
from gshp_designer.solver.kernels.relaxation import LinearSystem, over_relax, sweep_lines
from gshp_designer.solver.kernels.transport import TransportCoefficients
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.text.messages import Message

_TOLERANCE = 1e-9  # of a sweep's greatest change, over that of the first guess
_MAX_SWEEPS = 20_000
_NEGLIGIBLE_HEAT = 1e-3  # J
_OWN_SHARE = 0.58  # of the work that is split, as the other thread has to wake first
_WORK_IN_PLAN = 7  # for a level that is solved in plan, over that for another


class ImplicitPart(ABC):
    """The implicit part for one step length and one flow."""

    @abstractmethod
    def apply(self, field: Floats, gain: Floats, low: float, high: float) -> tuple[float, Floats | None]:
        """Add the change δθ that follows from the `gain` in J to the `field`. The gain may be overwritten.

        Conduction alone would keep the field between `low` and `high`. Returns the W that the implicit part adds to
        what is conducted in through the boundaries. If advection is implicit, it also returns the K [cell] that the
        water has carried beyond the old field.
        """


class FactorisedPart(ImplicitPart):
    """Douglas's approximate factorisation, with one tridiagonal solve along each axis:

        (M − Δt·L_z)·M⁻¹·(M − Δt·L_y)·M⁻¹·(M − Δt·L_x)·δθ = g.

    The factors in plan are left out in the levels where an explicit step is stable. That is faster, and truer to a
    melting front. The columns, and then the levels, are solved in two groups side by side.
    """

    def __init__(self, coefficients: TransportCoefficients, is_stiff: Bools, seconds: float) -> None:
        """`is_stiff` [level] marks where the step has to be implicit in plan."""
        self._coefficients = coefficients
        self._seconds = seconds
        size = int(coefficients.strides[Z])
        stiff_starts = (np.flatnonzero(is_stiff) + 1) * size
        self._in_plan = (int(stiff_starts[0]), int(stiff_starts[-1]) + size) if len(stiff_starts) else (size, size)
        factorise = partial(conduction.factorise, coefficients, seconds)
        count = len(coefficients.capacity)
        self._along_x_and_y, self._along_z = side_by_side(
            lambda: (factorise(X, *self._in_plan), factorise(Y, *self._in_plan)),
            partial(factorise, Z, size, count - size),
            count,
        )
        work = np.ones(len(is_stiff) + 2)  # [level], with the boundaries'
        work[self._in_plan[0] // size : self._in_plan[1] // size] = _WORK_IN_PLAN
        self._second_levels = size * int(np.searchsorted(np.cumsum(work), _OWN_SHARE * work.sum()))  # their first cell

    def apply(self, field: Floats, gain: Floats, low: float, high: float) -> tuple[float, None]:
        """The factorisation and dispersion's cross terms can overshoot, so the field is kept within the bounds."""
        count = len(field)
        size = int(self._coefficients.strides[Z])
        split = int(_OWN_SHARE * size)
        in_columns = partial(conduction.solve_columns, gain, self._coefficients, self._along_z, self._seconds)
        conducted = sum(side_by_side(partial(in_columns, 0, split), partial(in_columns, split, size), count))

        split = self._second_levels
        in_levels = partial(self._finish_levels, field, gain, low, high)
        upper, lower = side_by_side(partial(in_levels, 0, split), partial(in_levels, split, count), count)
        clipped_heat = upper[1] + lower[1]
        if abs(clipped_heat) >= _NEGLIGIBLE_HEAT:
            bound = high if clipped_heat > 0 else low
            conduction.return_clipped_heat(field, gain, self._coefficients.capacity, clipped_heat, bound)
        return conducted + upper[0] + lower[0], None

    def _finish_levels(
        self, field: Floats, change: Floats, low: float, high: float, first: int, last: int
    ) -> tuple[float, float]:
        """Solve in plan and add the `change`, from the cell `first` to `last`.

        Returns the W that this adds to what is conducted in, and the J that are clipped off.
        """
        coefficients = self._coefficients
        in_plan = max(first, self._in_plan[0]), min(last, self._in_plan[1])
        conducted = conduction.solve_levels(change, coefficients, self._along_x_and_y, self._seconds, *in_plan)
        cells = slice(first, last)
        return conducted, conduction.add_within_bounds(
            field[cells], change[cells], coefficients.capacity[cells], low, high
        )


class IteratedPart(ImplicitPart):
    """The classic scheme (M − f·Δt·(A + L))·δθ = g, with f = 0 (explicit), 1/2 (Crank-Nicolson) or 1 (implicit).

    Where advection is explicit, A is left out of it.
    """

    def __init__(
        self,
        coefficients: TransportCoefficients,
        numerics: Numerics,
        advection_is_explicit: bool,
        seconds: float,
    ) -> None:
        self._implicitness = numerics.time_scheme.implicitness  # f
        self._iteration = numerics.iteration
        self._advection_is_explicit = advection_is_explicit
        self._coefficients = coefficients
        conductance = coefficients.conductance.astype(float)
        capacity = coefficients.capacity
        strides = coefficients.strides

        flow = coefficients.flow.astype(float)
        inflow = coefficients.inflow
        if advection_is_explicit:
            flow = np.zeros_like(flow)
            inflow = np.zeros_like(inflow)
        # Patankar's coefficients a_nb in W/K, to the cells behind and ahead.
        forward = conductance + flow.clip(0)
        behind = [np.roll(forward[axis], strides[axis]) for axis in (X, Y, Z)]
        ahead = conductance + (-flow).clip(0)
        total = sum(behind) + ahead.sum(axis=0) + inflow
        weight = self._implicitness * seconds
        diagonal = np.where(capacity > 0, capacity + weight * total, 0)
        self._system = LinearSystem(strides, diagonal, weight * np.array(behind), weight * ahead)

    def apply(self, field: Floats, gain: Floats, low: float, high: float) -> tuple[float, Floats | None]:
        """The step is too short to overshoot. Raises `SimulationError` if the sweeps do not converge."""
        change = gain / np.where(self._system.diagonal > 0, self._system.diagonal, np.inf)
        if self._implicitness and change.any():
            self._iterate(gain, change)
        conduction.add_within_bounds(field, change, self._coefficients.capacity, -np.inf, np.inf)
        change *= self._implicitness  # conduction and implicit advection act on θ + f·δθ
        return conduction.conducted_in(change, self._coefficients), None if self._advection_is_explicit else change

    def _iterate(self, gain: Floats, change: Floats) -> None:
        """Improve the first guess `change` in place."""
        tolerance = _TOLERANCE * np.abs(change).max()
        relaxation = 1.5
        earlier_update = np.inf
        for sweep in range(_MAX_SWEEPS):
            match self._iteration:
                case "line_sweeps":
                    update = sweep_lines(self._system, gain, change)
                case "over_relaxation":
                    update = over_relax(self._system, gain, change, relaxation)
                case unknown:
                    assert_never(unknown)
            if update <= tolerance:
                return
            if sweep % 10 == 9:
                if not update < earlier_update:  # over-relaxation can diverge under strong advection
                    relaxation = (1 + relaxation) / 2
                earlier_update = update
        raise SimulationError(
            Message("the iteration does not converge. Choose the automatic time scheme, or shorter steps.")
        )
