"""The kernels of general ground against face-by-face sums and dense matrices, on 7 × 10 × 4 stretched cells."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.optimize import brentq
from scipy.stats import hmean

from gshp_designer.solver.kernels import conduction, dispersion, relaxation, transport
from tests.solver.kernels.checking import checks, stretched_edges

EDGES = stretched_edges(7, 1.0, 1.3), stretched_edges(10, 0.7, 1.2), stretched_edges(4, 2.0, 0.8)  # x, y, z
SHAPE = (6, 12, 9)  # [z, y, x], with the boundary cells
SIZE = np.prod(SHAPE)
STRIDES = np.array([1, SHAPE[2], SHAPE[1] * SHAPE[2]])
PLANE = int(STRIDES[2])
FIRST, LAST = 2 * PLANE, 5 * PLANE  # water flows in all levels but the top one

WIDTHS = np.array([np.pad(width, 1).ravel() for width in np.meshgrid(*map(np.diff, EDGES[::-1]), indexing="ij")[::-1]])
VOLUME = WIDTHS.prod(axis=0)
IS_CELL = VOLUME > 0
IS_WET = IS_CELL & (np.arange(SIZE) >= FIRST)

FACES = [
    (axis, behind, behind + stride)
    for axis, stride in enumerate(STRIDES)
    for behind in range(SIZE - stride)
    if IS_CELL[behind] or IS_CELL[behind + stride]
]
AREA, PER_METRE = np.zeros((2, 3, SIZE))
for axis, behind, ahead in FACES:
    cell = behind if IS_CELL[behind] else ahead
    AREA[axis, behind] = VOLUME[cell] / WIDTHS[axis, cell]
    PER_METRE[axis, behind] = 2 / (WIDTHS[axis, behind] + WIDTHS[axis, ahead])


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def cells(rng):
    flow = np.zeros((3, SIZE))
    for axis, behind, ahead in FACES:
        if (IS_WET[behind] and IS_WET[ahead]) or (axis < 2 and (IS_WET[behind] or IS_WET[ahead])):
            flow[axis, behind] = 40 * AREA[axis, behind] * rng.normal()
    conductance = AREA * PER_METRE * rng.uniform(1, 3, (3, SIZE))
    inflow, outflow = 100 * rng.random((2, SIZE)) * IS_WET
    capacity = VOLUME * rng.uniform(2e6, 3e6, SIZE)
    return transport.TransportCoefficients(STRIDES, capacity, *np.float32([conductance, flow]), inflow, outflow, False)


@pytest.fixture(params=["in 3D", "level"])
def any_flow(cells, request):
    if request.param == "level":
        cells.flow[2] = 0
    return cells._replace(is_level=request.param == "level")


def flow_matrix(cells):
    """W/K [to, from] that the water carries between the cells."""
    matrix = np.zeros((SIZE, SIZE))
    for axis, behind, ahead in FACES:
        flow = cells.flow[axis, behind]
        matrix[(ahead, behind) if flow > 0 else (behind, ahead)] = abs(flow)
    return matrix


def conduction_matrix(cells, axes=(0, 1, 2)):
    """K, such that K·T is the W that each cell loses."""
    matrix = np.zeros((SIZE, SIZE))
    for axis, behind, ahead in FACES:
        if axis in axes:
            matrix[np.ix_([behind, ahead], [behind, ahead])] += float(cells.conductance[axis, behind]) * (
                2 * np.eye(2) - 1
            )
    return matrix


def per_capacity(cells):
    return 1 / np.where(IS_CELL, cells.capacity, np.inf)


def courant_rates(cells):
    """The greater of each cell's inflow and outflow, over its capacity."""
    matrix = flow_matrix(cells)
    return np.maximum(matrix.sum(axis=1) + cells.inflow, matrix.sum(axis=0) + cells.outflow) * per_capacity(cells)


def courant_numbers(cells, max_courant):
    """The step in which the fastest cell has this Courant number, and the numbers for it."""
    seconds = float(max_courant / courant_rates(cells).max())
    courant = courant_rates(cells) * seconds
    bound = IS_CELL * (1 / np.clip(courant, 1e-12, 1) - 1)
    fast = np.flatnonzero(courant > 1)
    return seconds, transport.CourantNumbers(fast, courant[fast], *np.float32([bound, seconds * per_capacity(cells)]))


@checks(transport, "sum_flows", "at_faces", "unsigned")
def test_the_sums_of_a_cell_s_flows(cells):
    matrix = flow_matrix(cells)
    rates, released = np.full((2, LAST - FIRST), np.nan)
    transport.sum_flows(cells, FIRST, LAST, rates, released)
    assert rates == pytest.approx(courant_rates(cells)[FIRST:LAST], abs=1e-18)
    assert released == pytest.approx(((matrix.sum(axis=0) - matrix.sum(axis=1) - cells.inflow) * IS_CELL)[FIRST:LAST])


def quickest(upstream, centre, downstream, courant):
    """The mean, over the water that leaves in a step, of the parabola that has these three means in unit cells."""
    integral = Polynomial.fit([-2, -1, 0, 1], np.cumsum([0, upstream, centre, downstream]), 3)
    return (integral(0) - integral(-courant)) / courant


def universal_limiter(face, upstream, centre, downstream, courant):
    """In Leonard's normalised variables, which are 0 upstream and 1 downstream."""
    face, centre = (np.array([face, centre]) - upstream) / (downstream - upstream)
    limited = np.clip(face, centre, min(1, centre / min(courant, 1))) if 0 < centre < 1 else centre
    return upstream + limited * (downstream - upstream)


@checks(transport, "advect", "_advect_cell", "_upwind", "_passed_on", "_face_excess", "rises")
def test_advection_carries_limited_quickest_values_through_each_face(any_flow, rng):
    cells = any_flow
    z, y, x = np.indices(SHAPE).reshape(3, -1)
    t = np.sin(0.6 * x) + 0.5 * y - 0.1 * z**2 + 0.2 * rng.normal(size=SIZE)
    seconds, numbers = courant_numbers(cells, 1.3)
    crossings = []  # the axis, the cell that the water leaves, the one that it enters, and W/K
    for axis, behind, ahead in FACES:
        if flow := float(cells.flow[axis, behind]):
            crossings.append((axis, behind, ahead, flow) if flow > 0 else (axis, ahead, behind, -flow))
    upwind = np.zeros((3, SIZE))
    for axis, donor, receiver, flow in crossings:
        upwind[axis, receiver] += seconds * flow * (t[donor] - t[receiver])
    expected = upwind.sum(axis=0) * IS_CELL
    for axis, donor, receiver, flow in crossings:
        if IS_CELL[donor]:
            values = t[[2 * donor - receiver, donor, receiver]]
            step_over_capacity = float(numbers.step_over_capacity[donor])
            face = quickest(*values, flow * step_over_capacity)
            face += np.delete(upwind[:, donor], axis).sum() * step_over_capacity / seconds / 2
            excess = universal_limiter(face, *values, 1 / (1 + float(numbers.limiter_bound[donor]))) - t[donor]
            expected[[donor, receiver]] += seconds * flow * excess * np.array([-1, 1])

    gain = np.full(SIZE, 1e5)
    transport.advect(t, gain, cells, numbers, FIRST, LAST, seconds)
    assert gain - 1e5 == pytest.approx(expected, abs=1e-3)


def doublet_and_well(rng):
    """The first two wells inject each other's water, and the third its own."""
    screens = rng.choice(np.flatnonzero(IS_WET), (3, 4), replace=False)
    weights = rng.dirichlet(np.ones(4), 3)
    return transport.WellExchange(
        screens, weights, 20 * rng.random((2, 3)), np.array([1, 0, -1]), rng.normal(size=(3, 4))
    )


@checks(transport, "exchange_water", "_advect_fast_cells", "mix_at_wells")
@pytest.mark.parametrize("max_courant", [0.9, 6])
def test_wells_inject_and_fast_cells_pass_on_what_they_cannot_hold(cells, rng, max_courant):
    seconds, numbers = courant_numbers(cells, max_courant)
    assert max_courant < 1 or 20 < len(numbers.fast_cells) < IS_WET.sum()
    wells = doublet_and_well(rng)
    t = rng.normal(size=SIZE)
    gain = cells.capacity * rng.normal(size=SIZE)
    matrix = flow_matrix(cells)
    gain_per_lead = seconds * (matrix - np.diag(matrix.sum(axis=0) + cells.outflow))
    lead_per_gain = (1 - 1 / np.maximum(seconds * courant_rates(cells), 1)) * per_capacity(cells)
    expected_lead = np.zeros(SIZE)
    for _ in range(3):
        abstracted = ((t + expected_lead)[wells.cells] * wells.weights).sum(axis=1)
        injected = wells.added + np.array([[abstracted[1]], [abstracted[0]], [0]])
        from_wells = np.zeros(SIZE)
        from_wells[wells.cells] = seconds * wells.rates[transport.INJECTION, :, None] * wells.weights * injected
        explicit = gain - seconds * cells.inflow * t + from_wells
        expected = np.linalg.solve(np.eye(SIZE) - gain_per_lead * lead_per_gain, explicit)
        expected_lead = lead_per_gain * expected

    lead = np.zeros(SIZE)
    outcome = transport.exchange_water(t, gain, lead, cells, numbers, np.flatnonzero(IS_WET), wells, seconds)
    assert outcome == (True, pytest.approx(from_wells.sum()))
    assert lead == pytest.approx(expected_lead, abs=1e-7)
    assert gain == pytest.approx(expected, abs=1e-7 * cells.capacity.max())


@checks(transport, "displace_profile")
def test_vertical_flow_brings_the_temperature_of_the_level_that_it_leaves(rng):
    profile = rng.normal(size=4)
    descent = np.float32(rng.normal(size=(3, PLANE)))
    expected = np.ones((5, PLANE))
    for (face, cell), flow in np.ndenumerate(descent):
        donor, receiver = (face, face + 1) if flow > 0 else (face + 1, face)
        expected[receiver, cell] += 60 * abs(float(flow)) * (profile[donor] - profile[receiver])
    gain = np.ones(5 * PLANE)
    transport.displace_profile(gain, descent, np.diff(profile), 60.0)
    assert gain == pytest.approx(expected.ravel())


@checks(conduction, "conduct", "_conducted", "conducted_in", "_conducted_in_at_sides", "_conducted_along")
def test_conduction_is_the_conduction_matrix(cells, rng):
    t, gain = rng.normal(size=(2, SIZE))
    expected = -60 * conduction_matrix(cells) @ t
    conduction.conduct(t, gain, cells, 60.0)
    assert gain[IS_CELL] == pytest.approx(expected[IS_CELL])
    assert 60 * conduction.conducted_in(t, cells) == pytest.approx(expected[IS_CELL].sum())


@checks(conduction, "_widen", "_whole_range")
@pytest.mark.parametrize("levels", [1, 2, 4])
def test_conduction_finds_the_extremes_in_any_level(cells, rng, levels):
    for level in range(levels + 2):
        t = rng.random((levels + 2) * PLANE)
        t[level * PLANE + 3], t[(level + 1) * PLANE - 1] = -1, 2
        assert conduction.conduct(t, np.zeros(SIZE), cells, 60.0) == (-1, 2)


@checks(conduction, "factorise", "_pivot", "solve_columns", "solve_levels", "_solve_along_y", "_solve_along_x")
@pytest.mark.parametrize(
    "in_plan", [(PLANE, SIZE - PLANE), (2 * PLANE, 4 * PLANE), (PLANE, PLANE)], ids=["all levels", "two levels", "none"]
)
def test_the_three_sweeps_solve_the_splitting_of_douglas(cells, rng, in_plan):
    seconds = 3e6
    gain = cells.capacity * rng.normal(size=SIZE)
    expected = gain * per_capacity(cells)
    ranges = in_plan, in_plan, (PLANE, SIZE - PLANE)
    for axis, (first, last) in reversed(list(enumerate(ranges))):
        solved = first + np.flatnonzero(IS_CELL[first:last])
        matrix = (np.diag(cells.capacity) + seconds * conduction_matrix(cells, [axis]))[np.ix_(solved, solved)]
        expected[solved] = np.linalg.solve(matrix, (cells.capacity * expected)[solved])

    pivots = tuple(conduction.factorise(cells, seconds, axis, *ranges[axis]) for axis in range(3))
    change = gain.copy()
    conducted = sum(
        conduction.solve_columns(change, cells, pivots[2], seconds, *part) for part in ((0, 50), (50, PLANE))
    )
    conducted += conduction.solve_levels(change, cells, pivots[:2], seconds, *in_plan)
    assert change == pytest.approx(expected)
    assert seconds * conducted == pytest.approx(cells.capacity @ expected - gain.sum())


def scheidegger(cells, dispersivity):
    """[cell, i, j], by turning the principal values α_L·|F|, α_T·|F| and α_T·|F| into the grid's axes."""
    tensors = np.zeros((SIZE, 3, 3))
    for cell in np.flatnonzero(IS_WET):
        flux = (
            (cells.flow[:, cell].astype(float) + cells.flow[range(3), cell - STRIDES])
            / 2
            * WIDTHS[:, cell]
            / VOLUME[cell]
        )
        principal_axes = np.linalg.svd(flux[None])[2]
        principal_values = np.linalg.norm(flux) * dispersivity[[0, 1, 1], cell]
        tensors[cell] = principal_axes.T @ np.diag(principal_values) @ principal_axes
    return tensors


def monotonised_central(one, other):
    return np.sign(one) * min(2 * abs(one), 2 * abs(other), abs(one + other) / 2) if one * other > 0 else 0.0


@checks(dispersion, "dispersion_tensor", "_mean_flux", "add_dispersion_to_faces")
@checks(dispersion, "cross_flows", "level_cross_flows", "add_cross_flows", "_slope", "_cross_flow", "_limited_mean")
def test_dispersion_follows_scheideggers_tensor_with_limited_slopes(any_flow, rng):
    cells = any_flow
    dispersivity = rng.uniform([[2], [0.1]], [[5], [0.5]], (2, SIZE)) * IS_CELL * (rng.random(SIZE) < 0.9)
    dispersivity = np.float32(dispersivity)
    z, y, x = np.indices(SHAPE).reshape(3, -1)
    t = np.sin(0.6 * x) + 0.5 * y - 0.1 * z**2 + 0.2 * rng.normal(size=SIZE)
    tensors = scheidegger(cells, dispersivity)
    slopes = np.zeros((SIZE, 3))
    for cell in np.flatnonzero(IS_WET):
        for axis, stride in enumerate(STRIDES):
            at_faces = np.diff(t[[cell - stride, cell, cell + stride]]) * PER_METRE[axis, [cell - stride, cell]]
            slopes[cell, axis] = monotonised_central(*at_faces)
    expected_conductance = cells.conductance.astype(float)
    expected_gain = np.zeros(SIZE)
    for axis, behind, ahead in FACES:
        rows = tensors[[behind, ahead], axis]
        if rows[:, axis].all():
            at_face = AREA[axis, behind] * rows.mean(axis=0) * hmean(rows[:, axis]) / rows[:, axis].mean()
            expected_conductance[axis, behind] += at_face[axis] * PER_METRE[axis, behind]
            across = [at_face[j] * monotonised_central(*slopes[[behind, ahead], j]) for j in range(3) if j != axis]
            expected_gain[[behind, ahead]] += 60 * sum(across) * np.array([1, -1])

    around = slice(FIRST - PLANE, LAST + PLANE)
    tensor = dispersion.dispersion_tensor(cells.flow, AREA, dispersivity, STRIDES, FIRST, LAST)
    assert tensor == pytest.approx(tensors[around, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]].T)
    coefficients = np.zeros((3, 2, tensor.shape[1]), np.float32)
    cross = dispersion.CrossDispersion(around.start, coefficients, np.float32(PER_METRE[:, around]))
    dispersion.add_dispersion_to_faces(tensor, AREA, STRIDES, cells.conductance, cross)
    assert cells.conductance == pytest.approx(expected_conductance)
    gain = np.zeros(SIZE)
    slopes, flows = np.zeros((2, 3, tensor.shape[1]), np.float32)
    flows[:, PLANE:-PLANE] = np.nan  # what an earlier flow has left
    (dispersion.level_cross_flows if cells.is_level else dispersion.cross_flows)(t, STRIDES, cross, slopes, flows)
    dispersion.add_cross_flows(gain, STRIDES, flows, around.start, 60.0)
    # Single precision rounds the flows, but loses no heat.
    assert gain == pytest.approx(expected_gain, abs=1e-6 * np.abs(expected_gain).max())
    assert abs(gain.sum()) < 1e-14 * np.abs(gain).sum()


@checks(conduction, "add_advected")
def test_advection_widens_the_range_to_what_it_alone_would_reach(cells, rng):
    t, change, gain = rng.normal(size=(3, SIZE))
    change *= 5 * IS_WET
    advected = cells.capacity * change
    expected = gain + advected
    extremes = conduction.add_advected(t, gain, advected[FIRST:LAST], np.float32(60 * per_capacity(cells)), FIRST, 60.0)
    assert extremes == pytest.approx((np.min(t + change), np.max(t + change)))
    assert gain == pytest.approx(expected)


@checks(conduction, "add_within_bounds", "return_clipped_heat")
@pytest.mark.parametrize(("low", "high"), [(-1.0, 9.0), (-9.0, 1.0), (-9.0, 9.0)])
def test_heat_that_is_clipped_off_goes_to_the_cells_that_changed(cells, rng, low, high):
    t, change = rng.uniform(-1, 1, (2, SIZE)) * IS_CELL
    clipped = np.clip(t + change, low, high)
    direction = np.sign(cells.capacity @ (t + change - clipped)) or 1
    further = np.clip(clipped + direction * np.abs(change), low, high)
    share = brentq(lambda s: cells.capacity @ (clipped + s * (further - clipped) - (t + change)), 0, 1)

    heat = conduction.add_within_bounds(t, change, cells.capacity, low, high)
    assert t == pytest.approx(clipped)
    conduction.return_clipped_heat(t, change, cells.capacity, heat, high if heat > 0 else low)
    assert t == pytest.approx(clipped + share * (further - clipped))


@pytest.fixture
def system(rng):
    behind, ahead = rng.random((2, 3, SIZE))
    return relaxation.LinearSystem(STRIDES, IS_CELL * (1 + (behind + ahead).sum(axis=0)), behind, ahead)


def split_matrix(system):
    """The diagonal, and the parts below and above it for each axis, over the cells alone."""
    lower = [np.diag(system.behind[axis, stride:], -stride) for axis, stride in enumerate(STRIDES)]
    upper = [np.diag(system.ahead[axis, :-stride], stride) for axis, stride in enumerate(STRIDES)]
    return (np.array(part)[..., IS_CELL, :][..., IS_CELL] for part in (np.diag(system.diagonal), lower, upper))


@checks(relaxation, "over_relax", "_neighbour_sum")
def test_over_relaxation_is_its_matrix_splitting(system, rng):
    gain, x = rng.normal(size=(2, SIZE)) * IS_CELL
    diagonal, lower, upper = split_matrix(system)
    residual = gain[IS_CELL] - (diagonal - lower.sum(axis=0) - upper.sum(axis=0)) @ x[IS_CELL]
    change = np.zeros(SIZE)
    change[IS_CELL] = np.linalg.solve(diagonal / 1.4 - lower.sum(axis=0), residual)
    expected = x + change

    assert relaxation.over_relax(system, gain, x, 1.4) == pytest.approx(np.abs(change).max() / 1.4)
    assert x == pytest.approx(expected)


@checks(relaxation, "sweep_lines")
def test_line_sweeps_are_block_gauss_seidel_along_each_axis(system, rng):
    gain, x = rng.normal(size=(2, SIZE)) * IS_CELL
    diagonal, lower, upper = split_matrix(system)
    iterates = [x[IS_CELL]]
    for axis in range(3):
        known = gain[IS_CELL] + np.delete(upper, axis, axis=0).sum(axis=0) @ iterates[-1]
        iterates.append(np.linalg.solve(diagonal - lower.sum(axis=0) - upper[axis], known))

    assert relaxation.sweep_lines(system, gain, x) == pytest.approx(np.abs(np.diff(iterates, axis=0)).max())
    assert x[IS_CELL] == pytest.approx(iterates[-1])
    assert not x[~IS_CELL].any()
