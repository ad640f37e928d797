"""Heat transport with freezing on the nested grid: one level, in cells much finer than the solver's.

The unknown h is the enthalpy over the unfrozen heat capacity C, in °C. With the Kirchhoff temperature Θ and the true
temperature T, finite volumes with central differences solve

    ∂h/∂t = ∇·(k·∇Θ)/C − (C_w·v/C)·∇T + S,    h = Θ + s·X(Θ)/C,

where C_w·v/C is the speed at which water carries heat, X the freezing table's excess enthalpy, and s the share of a
cell that is ground. Without ice, h = Θ = T. Arrays are [cell], counted row by row, unless they say otherwise. Single
precision resolves a microkelvin near the melting point, and puts twice as many cells into a vector instruction.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gshp_designer.arrays import Bools, Floats, Ints, Singles
from gshp_designer.solver.kernels.compiling import inner, lean_kernel

SPAN_MULTIPLE = 16
"""Spans hold a multiple of so many cells, so that none is left over by the vector instructions."""

TABLE_INTERVALS = 1024
"""The intervals in each of the `EnthalpyTables`."""

_STAGES_AT_ONCE = 16  # whose rows fit into the second-level cache together


class ParentInterpolation(NamedTuple):
    """Bilinear interpolation to the nested cells, from a level of the solver's grid, [y + 2, x + 2]."""

    column: Ints  # [x]: the cell to the west
    east: Singles  # [x]: the weight of the next one
    row: Ints  # [y]: the cell to the south
    north: Singles  # [y]: the weight of the next one


class NestedMesh(NamedTuple):
    """The nested grid's cells, and the coefficients between them."""

    is_solved: Bools  # the other cells take the solver's temperature, as a boundary condition
    spans: Ints  # [span, (first, end)]: stretches within a row, which together hold all solved cells
    first_span: Ints  # [y + 1]: that of each row
    inverse_capacity: Singles  # m·K/J: 1/(C × area); 0 unless solved
    to_east: Singles  # the conductance to the next cell along x, W/m·K
    to_north: Singles  # the same along y
    along_x: Singles  # 1/s: C_w·v/C over the distance between the two neighbours; 0 unless solved, empty in still water
    along_y: Singles
    wall_cells: Ints  # [borehole, point]: the cells along each wall
    wall_shares: Floats  # [borehole, point]: each one's share of the borehole's heat


class EnthalpyTables(NamedTuple):
    """Θ − T_m and T − T_m as straight lines in the deficit T_m − h, on even intervals, so that none has to be sought.

    There is a table for each rock and share of ground. Its last line holds for any larger deficit.
    """

    melting_point: Singles  # T_m in °C; far below any h in cells that do not freeze or are not solved
    first_line: NDArray[np.int32]  # where the cell's table begins
    intervals_per_kelvin: float
    lines: NDArray[np.int64]  # [(Θ, T), line]: intercept and slope in single precision, joined to be read at once


class NestedFields(NamedTuple):
    """The values in the nested cells. `enthalpy` is the state; the rest follows from it or is workspace."""

    enthalpy: Singles  # h, °C
    temperatures: Singles  # [(last stage, the one before), (Θ, T), cell and more], °C; T only in flowing water
    change: Singles  # of h in the last stage, K
    source: Singles  # S, K/s


class _Lookup(NamedTuple):
    """The workspace [x] for the cells of one span."""

    line: NDArray[np.uint32]
    joined: NDArray[np.int64]
    split: Singles  # [2·x]: the memory of `joined`


def set_forcing(
    mesh: NestedMesh, parent: ParentInterpolation, fields: NestedFields, on_parent: Singles, q_wall: Floats
) -> None:
    """Write the source of the solved cells, and the enthalpy of the others, into the `fields`.

    `on_parent` is [(Θ in °C, source in K/s), y + 2, x + 2] on the solver's grid. `q_wall` [borehole] is the W per metre
    of height that are extracted through each wall.
    """
    _set_forcing(
        mesh, parent, fields, on_parent, q_wall, np.empty((*on_parent.shape[:2], len(parent.east)), np.float32)
    )


@lean_kernel
def _set_forcing(
    mesh: NestedMesh,
    parent: ParentInterpolation,
    fields: NestedFields,
    on_parent: Singles,
    q_wall: Floats,
    along_rows: Singles,
) -> None:
    """`set_forcing`. `along_rows` [2, y + 2, x] takes the parent's rows, interpolated to the nested columns."""
    columns = len(parent.column)
    for part in range(2):
        for row in range(on_parent.shape[1]):
            values = on_parent[part, row]
            for i in range(columns):
                column = np.uint64(parent.column[i])
                west = values[column]
                along_rows[part, row, i] = west + parent.east[i] * (values[column + np.uint64(1)] - west)
    for j in range(len(parent.row)):
        row = parent.row[j]
        north = parent.north[j]
        cells = slice(j * columns, (j + 1) * columns)
        is_solved, enthalpy, source = mesh.is_solved[cells], fields.enthalpy[cells], fields.source[cells]
        for i in range(columns):
            temperature = along_rows[0, row, i] + north * (along_rows[0, row + 1, i] - along_rows[0, row, i])
            gain = along_rows[1, row, i] + north * (along_rows[1, row + 1, i] - along_rows[1, row, i])
            own = enthalpy[i]
            enthalpy[i] = own if is_solved[i] else temperature
            source[i] = gain if is_solved[i] else np.float32(0)
    for borehole in range(len(q_wall)):
        for point in range(mesh.wall_cells.shape[1]):
            cell = np.uint64(mesh.wall_cells[borehole, point])
            fields.source[cell] -= q_wall[borehole] * mesh.wall_shares[borehole, point] * mesh.inverse_capacity[cell]


def step_nested_grid(
    mesh: NestedMesh, tables: EnthalpyTables, fields: NestedFields, seconds: float, steps: int, stages: int
) -> None:
    """Advance the `fields` by `steps` of `seconds` each, with the first-order Runge-Kutta-Legendre method (RKL1).

    A step of m `stages` is stable for as long as (m² + m)/2 explicit steps. With f = ∂h/∂t, stage n is

        hₙ − hₙ₋₁ = (μ − 1)·(hₙ₋₁ − hₙ₋₂) + μ·2Δt/(m² + m)·f(hₙ₋₁),    μ = (2n − 1)/n.
    """
    columns = len(mesh.is_solved) // (len(mesh.first_span) - 1)
    joined = np.zeros(columns, np.int64)
    lookup = _Lookup(np.empty(columns, np.uint32), joined, joined.view(np.float32))
    _run_stages(mesh, tables, fields, seconds, steps, stages, lookup)


@lean_kernel
def _run_stages(
    mesh: NestedMesh,
    tables: EnthalpyTables,
    fields: NestedFields,
    seconds: float,
    steps: int,
    stages: int,
    lookup: _Lookup,
) -> None:
    """`step_nested_grid`. Each stage follows one row behind the one before, while that row is still in the cache.

    The pass before the first stage only finds the temperatures.
    """
    rows = len(mesh.first_span) - 1
    parts = 2 if len(mesh.along_x) else 1
    _hold_between_spans(mesh, fields, parts)
    last = steps * stages
    for leading in range(0, last + 1, _STAGES_AT_ONCE):
        at_once = min(_STAGES_AT_ONCE, last + 1 - leading)
        for leading_row in range(rows + at_once):
            for behind in range(max(leading_row + 1 - rows, 0), min(leading_row + 1, at_once)):
                number = leading + behind
                row = leading_row - behind
                stage = (number - 1) % stages + 1
                mu = (2 * stage - 1) / stage
                stage_seconds = np.float32(mu * 2 * seconds / (stages * stages + stages))
                now = (last - number) % 2
                for span in range(mesh.first_span[row], mesh.first_span[row + 1]):
                    first, end = mesh.spans[span, 0], mesh.spans[span, 1]
                    if number:
                        before = fields.temperatures[1 - now]
                        _stage(mesh, fields, before, first, end, len(lookup.line), np.float32(mu - 1), stage_seconds)
                    _find_temperatures(tables, fields.enthalpy, fields.temperatures[now], parts, first, end, lookup)


@inner
def _hold_between_spans(mesh: NestedMesh, fields: NestedFields, parts: int) -> None:
    """Give the cells that lie in no span their Θ for all stages, and with two `parts` also their T."""
    for span in range(len(mesh.spans) + 1):
        first = mesh.spans[span - 1, 1] if span else 0
        end = mesh.spans[span, 0] if span < len(mesh.spans) else len(fields.enthalpy)
        enthalpy = fields.enthalpy[first:end]
        for n in range(2 * parts):
            held = fields.temperatures[n % 2, n // 2, first:end]
            for i in range(len(held)):
                held[i] = enthalpy[i]


@inner
def _stage(
    mesh: NestedMesh,
    fields: NestedFields,
    temperatures: Singles,
    first: int,
    end: int,
    columns: int,
    momentum: np.float32,
    seconds: np.float32,
) -> None:
    """One stage in the cells from `first` to `end`: h gains `momentum` times its last change, and `seconds`·f(h)."""
    one = np.uint64(1)
    row = np.uint64(columns)
    theta = temperatures[0]
    true = temperatures[1]
    has_flow = len(mesh.along_x) > 0
    for n in range(end - first):
        i = np.uint64(first + n)
        here = theta[i]
        heat = mesh.to_east[i] * (theta[i + one] - here) + mesh.to_east[i - one] * (theta[i - one] - here)
        heat += mesh.to_north[i] * (theta[i + row] - here) + mesh.to_north[i - row] * (theta[i - row] - here)
        rate = heat * mesh.inverse_capacity[i] + fields.source[i]
        if has_flow:
            rate -= mesh.along_x[i] * (true[i + one] - true[i - one])
            rate -= mesh.along_y[i] * (true[i + row] - true[i - row])
        change = momentum * fields.change[i] + seconds * rate
        fields.change[i] = change
        fields.enthalpy[i] += change


@inner
def _find_temperatures(
    tables: EnthalpyTables, enthalpy: Singles, temperatures: Singles, parts: int, first: int, end: int, lookup: _Lookup
) -> None:
    """Write Θ of the cells from `first` to `end` into the `temperatures`, and with two `parts` also T.

    Only the loop that fetches the lines cannot use vector instructions, so it does nothing else.
    """
    zero = np.float32(0)
    per_kelvin = np.float32(tables.intervals_per_kelvin)
    last = np.float32(TABLE_INTERVALS - 1)
    enthalpy = enthalpy[first:end]
    melting_point = tables.melting_point[first:end]
    first_line = tables.first_line[first:end]
    has_ice = False
    for i in range(end - first):
        deficit = melting_point[i] - enthalpy[i]
        position = min(last, max(zero, deficit * per_kelvin))  # in this order, they also catch a NaN
        lookup.line[i] = first_line[i] + np.int32(position)
        has_ice |= deficit > zero
    for part in range(parts):
        found = temperatures[part, first:end]
        lines = tables.lines[part]
        for i in range(end - first if has_ice else 0):
            lookup.joined[i] = lines[lookup.line[i]]
        for i in range(end - first):
            deficit = melting_point[i] - enthalpy[i]
            frozen = melting_point[i] + (lookup.split[2 * i] + lookup.split[2 * i + 1] * deficit)
            found[i] = frozen if deficit > zero else enthalpy[i]
