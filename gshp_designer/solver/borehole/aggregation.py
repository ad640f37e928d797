"""Segment aggregation: the like segments of each borehole are stepped as one, which spares most of each hour's work.

Without ice, segments of one kind obey the same linear equations and share one fluid temperature. Their mean by length,
the *aggregate*, therefore obeys those equations too, and only it needs to be solved with the fluid in every time step.
Each segment's deviation from its aggregate behaves like a segment whose fluid stays at zero. That is linear in the
deviation's state, so one matrix, the unit response, advances it over a whole step of the grid. The result is exact.

A *family* is a set of segments that share a unit response: those of one kind, one circuit and one borehole resistance.
"""

import itertools
from typing import Self

import numpy as np

from gshp_designer.arrays import Floats, Ints, aligned_zeros
from gshp_designer.project.series.schedule import TEMPERATURE, Demand
from gshp_designer.solver.borehole.grouping import spans_of
from gshp_designer.solver.borehole.shells import Shells
from gshp_designer.solver.kernels import aggregation as kernels
from gshp_designer.solver.kernels.aggregation import (
    FORCING_ROWS,
    SCRATCH_ROWS,
    AggregationLayout,
    Families,
    UnitResponse,
)
from gshp_designer.solver.kernels.circuits import WALL
from gshp_designer.solver.kernels.steps import FluidNetwork, StepOutput, run_steps

_MAX_CACHED_RESPONSES = 16
_MIN_SEGMENTS_SPARED = 150  # for each family; fewer do not pay for its unit response


class SegmentAggregation:
    """Advances all segments through their aggregates.

    A segment's state has a row for each mode, and then the `FORCING_ROWS`: its background temperature at the start,
    that temperature's change, and q_to_grid. Aggregates are counted as segments are, row after row of boreholes.
    """

    def __init__(self, shells: Shells, network: FluidNetwork, aggregate_row: Ints) -> None:
        """`aggregate_row` [row] gives the row of aggregates that each row of segments joins."""
        self._shells = shells
        borehole_count = len(network.common_fluid)
        state_rows = len(shells.amplitudes) + FORCING_ROWS
        self._is_drilled = None if network.length.all() else network.length > 0

        # The aggregates form a smaller borefield of their own.
        aggregate = (aggregate_row[:, None] * borehole_count + np.arange(borehole_count)).ravel()  # [segment]
        length = np.bincount(aggregate, network.length)
        first_segment = np.unique(aggregate, return_index=True)[1]
        response = network.response.take(first_segment, axis=2)
        self._network = network._replace(length=length.astype(float), response=response)
        self._modes = shells.modes._replace(spans=spans_of(shells.kind.ravel()[first_segment]))

        # With equal load distribution, the fluid does not couple a borehole's segments.
        circuit = np.where(network.common_fluid, network.circuit, -1)
        r_b_steady = network.circuits.r_b_steady
        traits = np.reshape(np.broadcast_arrays(shells.kind, circuit, r_b_steady), (3, -1))
        _, example, family = np.unique(traits, axis=1, return_index=True, return_inverse=True)
        family = family.ravel()  # [segment]
        # One example segment gives the values of each family.
        example_borehole = example % borehole_count
        first_unit = state_rows * np.arange(len(example))
        unit_spans = np.column_stack([first_unit, first_unit + state_rows, shells.kind.ravel()[example]])
        self._families = Families(
            modes=shells.modes._replace(spans=unit_spans),
            response=network.response.take(example, axis=2),
            r_b_steady=r_b_steady[example_borehole],
            circuit=circuit[example_borehole],
            holds_wall=network.circuits.held_temperature[circuit[example_borehole]] == WALL,
        )
        self._has_unlike_ramps = _has_unlike_ramps(network)

        row = np.arange(len(aggregate)) // borehole_count
        first, end, _ = spans_of(row + len(aggregate) * family).T
        column = np.argsort(np.argsort(family, kind="stable"))  # [segment]
        family_spans = spans_of(np.where(length > 0, family[first_segment], -1))
        self._layout = AggregationLayout(
            spans=np.column_stack([first, end, aggregate[first], column[first], family[first]]),
            length_share=network.length / np.where(length > 0, length, 1)[aggregate],
            family_spans=family_spans[family_spans[:, 2] >= 0],
        )
        self._family_columns = [slice(*ends) for ends in itertools.pairwise([0, *np.cumsum(np.bincount(family))])]
        self._aggregates = aligned_zeros((state_rows, len(length)))
        self._deviations = aligned_zeros((state_rows, len(aggregate)))
        self._unit_responses: dict[bytes, UnitResponse] = {}

    @classmethod
    def if_worthwhile(cls, shells: Shells, network: FluidNetwork) -> Self | None:
        """The aggregation of these shells, or None where it is impossible or would not be faster."""
        if network.channels.resolved_share.any():  # the fluid then varies along the borehole
            return None
        aggregate_kinds, aggregate_row = np.unique(shells.kind, axis=0, return_inverse=True)
        family_count = len(np.unique(aggregate_kinds)) * len(network.circuits.max_power)
        if shells.kind.size - aggregate_kinds.size < _MIN_SEGMENTS_SPARED * family_count:
            return None
        return cls(shells, network, aggregate_row.ravel())

    def supports(self, demand: Demand) -> bool:
        """Whether these steps can be aggregated."""
        return not (self._has_unlike_ramps and (demand.control == TEMPERATURE).any())

    def run_steps(self, background: Floats, demand: Demand, out: StepOutput) -> None:
        """Advance the shells and fill `out`, as `kernels.steps.run_steps` does for unfrozen segments."""
        shells = self._shells
        layout = self._layout
        aggregates = self._aggregates
        deviations = self._deviations
        mode_count = len(shells.amplitudes)
        steps = len(demand.control)
        days = len(out.min_wall_temperature)
        count = aggregates.shape[1]

        kernels.aggregate(layout, shells.amplitudes, background, shells.q_to_grid.ravel(), aggregates, deviations)

        # The series of boreholes and circuits go straight into `out`.
        q_wall_sum = np.empty(count)
        walls = np.empty((steps, count))
        of_aggregates = out._replace(
            q_wall_sum=q_wall_sum, min_wall_temperature=np.empty((days, count)), segment_wall_temperature=walls
        )
        amplitudes = aggregates[:mode_count]
        mean_background = aggregates[mode_count:-1]
        q_to_grid = aggregates[-1]
        run_steps(self._modes, self._network, amplitudes, mean_background, q_to_grid, demand, of_aggregates)
        aggregates[mode_count] = q_wall_sum  # where `disaggregate` looks for it

        coupling = np.empty((3, steps, len(self._family_columns)))
        is_ever_still = kernels.find_coupling(self._families, demand.control, out.circuit_values, coupling)
        cold_steps = np.empty((len(self._family_columns), days, 2 if is_ever_still else 1), np.int64)
        kernels.find_cold_steps(layout, coupling, walls, out.steps_per_day, cold_steps)
        advanced = self._advance_deviations(self._unit_response(coupling), cold_steps)
        kernels.disaggregate(layout, aggregates, advanced, shells.amplitudes, out.q_wall_sum)
        kernels.min_wall_temperatures(layout, cold_steps, walls, advanced[mode_count + 1 :], out.min_wall_temperature)
        if self._is_drilled is not None:
            shells.amplitudes *= self._is_drilled
            out.q_wall_sum[:] *= self._is_drilled

    def _advance_deviations(self, response: UnitResponse, cold_steps: Ints) -> Floats:
        """The deviations [row, column] of the amplitudes, the sum of the W/m, and the wall in the `cold_steps`."""
        advanced = np.empty((response.at_end.shape[1] + cold_steps[0].size, self._deviations.shape[1]))
        for family, columns in enumerate(self._family_columns):
            at_walls = response.wall_temperature[family].take(cold_steps[family].ravel(), axis=0)
            matrix = np.concatenate([response.at_end[family], at_walls])
            np.matmul(matrix, self._deviations[:, columns], out=advanced[:, columns])
        return advanced

    def _unit_response(self, coupling: Floats) -> UnitResponse:
        """The unit response over steps with this `coupling`. A schedule repeats its pattern, so a few are kept."""
        pattern = coupling.tobytes()
        if pattern in self._unit_responses:
            return self._unit_responses[pattern]
        if len(self._unit_responses) == _MAX_CACHED_RESPONSES:
            self._unit_responses.clear()
        _, steps, family_count = coupling.shape
        state_rows = len(self._deviations)
        response = UnitResponse(
            at_end=np.empty((family_count, len(self._shells.amplitudes) + 1, state_rows)),
            wall_temperature=np.empty((family_count, steps, state_rows)),
        )
        workspace = np.zeros((state_rows + SCRATCH_ROWS, family_count * state_rows))
        kernels.compute_unit_response(self._families, coupling, workspace, response)
        self._unit_responses[pattern] = response
        return response


def _has_unlike_ramps(network: FluidNetwork) -> bool:
    """Whether a fixed temperature would give the like segments of two boreholes different power ramps.

    The ramp depends on the resistance to the temperature that is held, of which a part follows flow and length.
    """
    circuits = network.circuits
    if not circuits.has_flow:
        return False
    for number, held in enumerate(circuits.held_temperature):
        joined = network.common_fluid & (network.circuit == number)
        traits = np.vstack([circuits.length, circuits.r_b_flow_dependent])[:, joined]
        if held != WALL and not np.allclose(traits, traits[:, :1], rtol=1e-9, atol=0):
            return True
    return False
