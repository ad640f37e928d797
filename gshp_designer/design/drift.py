"""The drift of the fluid temperature from year to year, by line sources in layered ground. It needs no 3D run.

The ground is cut into levels, as on the 3D grid. In the Laplace domain, a wave in plan of wavenumber κ has

    (A + Δz·(s·C + k·κ² + i·C_w·v·κ·sin φ))·θ = Q.

A holds the vertical conductances, Q is the heat into each level, and φ is the angle between the wave's crest and the
groundwater's flow. The mean response over all φ is fitted with a sum of terms c/(κ² + λ²). Each of those is the
transform of c·K₀(λ·r)/2π, at the distance r from a line source. So upstream and downstream are not told apart.

The boreholes of a circuit share one fluid temperature, so the load moves with the years to their ends and to the edge
of the borefield. Those with about the same interference form one group. A building or a warmer area is a sheet of
sources in the top level.

The fluid's response is found for a few real s, and fitted with a sum of lags, w/(1 + s·τ). Only the slow ones matter.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.ground.geotherm import layer_at, steady_temperature, surface_mean_and_flux
from gshp_designer.physics.special import k0e
from gshp_designer.project.base.dates import DAY, DAYS_PER_YEAR, MONTH_STARTS, YEAR
from gshp_designer.project.geometry.axes import BoreholeAxes
from gshp_designer.project.model import Project
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.project.site.surface import Building, WarmerArea
from gshp_designer.solver.mesh.discretisation import surface_cover_at
from gshp_designer.solver.mesh.grid import centres
from gshp_designer.solver.mesh.layered import layered_grid
from gshp_designer.solver.mesh.resolution import RESOLUTIONS

_LAGS = YEAR * np.geomspace(0.03, 1000, 12)  # τ, s
_LAPLACE = np.geomspace(1e-3, 30, 16) / YEAR  # s, 1/s
_DISTANCES = np.geomspace(0.02, 3000, 80)  # m, at which K₀ is tabulated
_FALL_OFFS = np.geomspace(2e-3, 8, 20)  # λ, 1/m
_WAVENUMBERS = np.geomspace(1e-3, 16, 26)  # κ, 1/m
_ANGLES = 6
_GROUPS = 6  # in all circuits together, but at least one in each
_GROUPING_DISTANCE = 30.0  # m over which a neighbour's weight falls off, where boreholes are grouped
_BOUNDARY_POINTS = 16
_COVER_SAMPLES = 24  # along each side of a surface cover


class _Levels(NamedTuple):
    """The ground in levels. Arrays are [level]."""

    edges: Floats  # [level + 1], m
    conductivity: Floats  # horizontal, W/m·K
    heat_capacity: Floats  # J/m³K
    flow: Floats  # C_w·|v|, W/m²K
    conductance: Floats  # W/m²K to the level above, or to the surface


class Drift:
    """How the mean fluid temperature of each circuit follows its load and the site over the years."""

    def __init__(self, site: Project, circuits: list[list[int]], resistances: Floats, seconds: float) -> None:
        """The `site` has a sine wave for its surface, and the response holds for up to `seconds`.

        `circuits` lists the boreholes of each by their index. `resistances` [circuit] in m·K/W lie between fluid and
        wall. The greater one is, the more evenly the circuit's load is shared.
        """
        of_fluid, at_boundary = _responses(site, circuits, resistances, seconds)
        to_lags = np.linalg.pinv(1 / (1 + np.outer(_LAPLACE, np.append(0, _LAGS))))[1:]  # the first term has no lag
        weights = np.tensordot(to_lags, of_fluid, 1)
        self._by_load = weights[:, :, :-2]  # K per W extracted, [lag, circuit, loaded circuit]
        self._by_site = weights[:, :, -2]  # K, [lag, circuit]
        self._by_surface = weights[:, :, -1]  # K per K of the whole surface, [lag, circuit]
        self._at_boundary = np.tensordot(to_lags, at_boundary, 1)  # K per W extracted, [lag, place, loaded circuit]

    def after(self, daily_power: Floats, years: int) -> Floats:
        """The K [year, day, circuit] by which each of so many further `years` is warmer than the last one known.

        `daily_power` [day, circuit] is the extraction in W through whole years, of which the last repeats. So a lag's
        change from one year to the next only decays, and the changes add up to a geometric series.
        """
        change = self._lags_after(daily_power) - self._lags_after(daily_power[:-DAYS_PER_YEAR])
        # `_over_years` leads to the end of each year. On the days before that, the change has decayed less.
        before_year_end = np.exp(DAY * (np.arange(DAYS_PER_YEAR, 0, -1)[:, None] - 0.5) / _LAGS)
        return np.asarray((_over_years(years)[:, None] * before_year_end) @ change)

    def under_warming(self, years_known: int, years: int) -> Floats:
        """Like `after`, what a surface adds that warms by 1 K a year. A lag follows that by t − τ·(1 − exp(−t/τ))."""
        days = np.arange((years_known - 1) * DAYS_PER_YEAR, (years_known + years) * DAYS_PER_YEAR)
        time = DAY * (days[:, None] + 0.5)
        warming = (time + _LAGS * np.expm1(-time / _LAGS)) @ self._by_surface / YEAR
        by_year = warming.reshape(1 + years, DAYS_PER_YEAR, -1)
        return np.asarray(by_year[1:] - by_year[0])

    def boundary_growth(self, daily_power: Floats, years: int) -> Floats:
        """Like `after`, the K [year] by which the maximum change at the property boundary exceeds the last one known.

        The site must have a limit on that change. It is sought twelve times a year.
        """
        maxima = np.zeros(1 + years)
        over_years = np.vstack([np.zeros(len(_LAGS)), _over_years(years)])
        for days in len(daily_power) - DAYS_PER_YEAR + np.array(MONTH_STARTS):
            lagged = _lagged(daily_power[:days])
            change = lagged - _lagged(daily_power[: days - DAYS_PER_YEAR])
            at_places = np.tensordot(lagged + over_years[:, :, None] * change, self._at_boundary, ((1, 2), (0, 2)))
            maxima = np.maximum(maxima, np.abs(at_places).max(axis=1))
        return np.asarray(maxima[1:] - maxima[0])

    def _lags_after(self, daily_power: Floats) -> Floats:
        """The K [lag, circuit] that each lag has reached at the end of these days."""
        by_load = np.einsum("lcd,ld->lc", self._by_load, _lagged(daily_power))
        return np.asarray(by_load + self._by_site * _lagged(np.ones((len(daily_power), 1))))


def _lagged(daily_values: Floats) -> Floats:
    """What each lag [lag, column] has reached of `daily_values` [day, column], at the end of the last day."""
    remaining = np.exp(-DAY * np.arange(len(daily_values), -1, -1) / _LAGS[:, None])
    return np.asarray(np.diff(remaining, axis=1) @ daily_values)


def _over_years(years: int) -> Floats:
    """The factor [year, lag] from a lag's change in one year to its whole change in each number of further `years`."""
    return np.cumsum(np.exp(-YEAR * np.arange(1, years + 1)[:, None] / _LAGS), axis=0)


def _responses(site: Project, circuits: list[list[int]], resistances: Floats, seconds: float) -> tuple[Floats, Floats]:
    """The fluid's K [s, circuit, cause], and those under the property boundary [s, place, cause] if they are limited.

    The causes are 1 W extracted in each circuit. The fluid has two more: the geotherm with the surface covers, and
    1 K at the whole surface.

    The unknowns are the W that each group extracts in each level. With the ground's response G between these, and the
    background temperature θ₀, they solve (G + R/length)·Q = θ₀ − T_fluid, and add up to each circuit's load.
    """
    levels = _levels(site, seconds)
    axes = BoreholeAxes(site.boreholes)
    points = (axes.top + axes.bottom)[:, :2] / 2
    heights = np.diff(np.clip(levels.edges[:, None], axes.top[:, 2], axes.bottom[:, 2]), axis=0)
    lengths = heights * [borehole.length for borehole in site.boreholes] / heights.sum(axis=0)  # [level, borehole]
    radius = float(np.mean([borehole.radius for borehole in site.boreholes]))

    circuit_of_group, groups = zip(*_groups(circuits, points, axes.bottom[:, 2]), strict=True)
    group_lengths = np.array([lengths[:, members].sum(axis=1) for members in groups])
    group, level = np.nonzero(group_lengths > 1e-6)
    circuit = np.array(circuit_of_group)[group]

    positions = [points[members] for members in groups]
    pairs = np.array([[_wave_weights(one, other, radius) for other in positions] for one in positions])
    from_covers = _cover_sources(site, levels, positions)
    geotherm = steady_temperature(site.ground, centres(levels.edges))
    to_fluid = np.diag(resistances[circuit] / group_lengths[group, level])
    membership = np.eye(len(circuits))[circuit]

    watched = boundary_points(site.plot.boundary, points) if site.limits.max_boundary_change else np.zeros((0, 2))
    to_boundary = np.zeros((len(watched), len(groups), len(_WAVENUMBERS)))
    for row, column in np.ndindex(to_boundary.shape[:2]):
        to_boundary[row, column] = _wave_weights(watched[row, None], positions[column], radius)

    of_fluid = []
    at_boundary = []
    for s, cover_sources in zip(_LAPLACE, from_covers, strict=True):
        waves = _wave_response(levels, s)
        ground = np.tensordot(pairs, waves, 1)[group[:, None], group, level[:, None], level]
        background = (geotherm + cover_sources @ waves[:, :, 0])[group, level]
        under_warmer_surface = levels.conductance[0] * waves[0, level, 0]  # the longest wave is as good as even
        per_kelvin = np.linalg.solve(ground + to_fluid, membership).T  # W/K [circuit, unknown]
        impedance = np.linalg.inv(per_kelvin @ membership)
        shares = impedance @ per_kelvin  # of each circuit's load, [circuit, unknown]
        of_fluid.append(np.column_stack([-impedance, shares @ background, shares @ under_warmer_surface]))
        by_unknown = np.tensordot(to_boundary, waves, 1)[:, group, :, level]  # [unknown, point, level]
        at_boundary.append(-(shares @ by_unknown.reshape(len(group), -1)).T)
    return np.array(of_fluid), np.array(at_boundary)


def boundary_points(boundary: Sequence[tuple[float, float]], boreholes: Floats) -> Floats:
    """Where to seek the maximum change on a `boundary`: beside the nearest `boreholes`, and evenly all around."""
    import shapely  # slow to import, and most projects have no boundary

    outline = shapely.LinearRing(boundary)
    points = shapely.points(boreholes)
    beside_nearest = outline.project(points[np.argsort(outline.distance(points))[:_BOUNDARY_POINTS]])
    all_around = np.linspace(0, outline.length, _BOUNDARY_POINTS, endpoint=False)
    along = np.append(beside_nearest, all_around)
    return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(outline, along)))


def _levels(site: Project, seconds: float) -> _Levels:
    """The levels that the normal grid has for two vertical boreholes, as deep as the shallowest and the deepest."""
    by_depth = sorted(site.boreholes, key=lambda borehole: borehole.bottom)
    vertical = []
    for x, borehole in ((0.0, by_depth[0]), (10.0, by_depth[-1])):
        height = borehole.bottom - borehole.buried_depth
        vertical.append(borehole.model_copy(update={"x": x, "y": 0.0, "tilt": 0.0, "length": height}))
    stand_in = site.model_copy(update={"boreholes": tuple(vertical), "probes": ()})
    edges = layered_grid(stand_in, seconds, RESOLUTIONS["normal"]).z_edges
    layers = [site.ground.layers[number] for number in layer_at(site.ground, centres(edges))]
    conductivity = np.array([layer.horizontal_conductivity for layer in layers])
    speed = np.array([np.hypot(*site.regional_flow(layer)) for layer in layers])
    half_resistance = np.diff(edges) / 2 / [layer.conductivities[2] for layer in layers]
    return _Levels(
        edges=edges,
        conductivity=conductivity,
        heat_capacity=np.array([layer.heat_capacity for layer in layers]),
        flow=WATER_HEAT_CAPACITY * speed,
        conductance=1 / (half_resistance + np.append(0, half_resistance[:-1])),
    )


def _wave_response(levels: _Levels, s: float) -> Floats:
    """θ/Q in m²K/W [wavenumber, level, heated level], between a surface at rest and an insulated bottom."""
    height = np.diff(levels.edges)
    inner = levels.conductance[1:]
    loss = s * levels.heat_capacity + np.outer(_WAVENUMBERS**2, levels.conductivity)
    in_still_ground = levels.conductance + np.append(inner, 0) + loss * height
    if not levels.flow.any():
        return np.asarray(_tridiagonal_inverse(in_still_ground, inner))
    # Fast flow leaves only the waves whose crests lie along it. So φ = u²·π/2, with Gauss's rule for u from 0 to 1.
    nodes, weights = np.polynomial.legendre.leggauss(_ANGLES)
    u = (nodes + 1) / 2
    advection = 1j * np.outer(_WAVENUMBERS, height * levels.flow)
    by_angle = in_still_ground + np.multiply.outer(np.sin(u**2 * np.pi / 2), advection)
    return np.tensordot(weights * u, _tridiagonal_inverse(by_angle, inner).real, 1)


def _tridiagonal_inverse(diagonals: Any, conductances: Floats) -> Any:
    """The inverses [..., level, level] of matrices with `diagonals` [..., level], and −`conductances` beside them.

    This is the Thomas algorithm, for all matrices and all columns of the identity at once.
    """
    pivots = np.moveaxis(diagonals, -1, 0)[..., None].copy()
    count = len(pivots)
    rows = np.zeros((count, *diagonals.shape), diagonals.dtype)
    rows[0, ..., 0] = 1
    for level in range(1, count):
        ratio = conductances[level - 1] / pivots[level - 1]
        pivots[level] -= ratio * conductances[level - 1]
        rows[level] = ratio * rows[level - 1]
        rows[level, ..., level] = 1
    rows[-1] /= pivots[-1]
    for level in reversed(range(count - 1)):
        rows[level] += conductances[level] * rows[level + 1]
        rows[level] *= 1 / pivots[level]
    return np.moveaxis(rows, 0, -2)


@cache
def _line_source_weights() -> Floats:
    """The weights [distance, wavenumber] in 1/m² that turn a `_wave_response` into that at each of the `_DISTANCES`."""
    x = np.outer(_DISTANCES, _FALL_OFFS)
    line_sources = k0e(x) * np.exp(-x) / (2 * np.pi)
    # The response falls as 1/κ², so the fit is scaled to be equally good at all wavenumbers.
    scale = _WAVENUMBERS**2 + _FALL_OFFS[0] ** 2
    terms = scale[:, None] / np.add.outer(_WAVENUMBERS**2, _FALL_OFFS**2)
    return np.asarray(line_sources @ np.linalg.pinv(terms) * scale)


def _groups(circuits: list[list[int]], points: Floats, bottoms: Floats) -> list[tuple[int, Ints]]:
    """Each group's circuit and boreholes. A circuit is divided by the boreholes' depth, and then by their crowding."""
    running = points[np.concatenate(circuits)]
    groups = []
    for circuit, boreholes in enumerate(map(np.array, circuits)):
        crowding = [np.exp(-np.hypot(*(running - point).T) / _GROUPING_DISTANCE).sum() for point in points[boreholes]]
        in_order = boreholes[np.lexsort([crowding, bottoms[boreholes]])]
        count = min(max(_GROUPS // len(circuits), 1), len(boreholes))
        groups += [(circuit, members) for members in np.array_split(in_order, count)]
    return groups


def _wave_weights(points: Floats, others: Floats, min_distance: float) -> Floats:
    """The mean `_line_source_weights` [wavenumber] over all pairs of one of `points` and one of `others`."""
    distances = np.linalg.norm(points[:, None] - others, axis=2).ravel().clip(min_distance)
    position = np.interp(np.log(distances), np.log(_DISTANCES), np.arange(len(_DISTANCES)))
    inner = position.astype(np.int64).clip(max=len(_DISTANCES) - 2)
    outer_share = position - inner
    shares = np.bincount(inner, 1 - outer_share, len(_DISTANCES)) + np.bincount(inner + 1, outer_share, len(_DISTANCES))
    return np.asarray(shares @ _line_source_weights() / len(distances))


def _cover_sources(site: Project, levels: _Levels, groups: list[Floats]) -> Floats:
    """The surface covers as W/m² [s, group, wavenumber] into the top level, seen from each group of points.

    A floor's resistance lies in series with that of the ground. That is about 0.457·B/k when steady, for a floor whose
    area is B times half its perimeter (ISO 13370), and 1/√(s·C·k) at first.
    """
    ground = site.ground
    k = levels.conductivity[0]
    sources = np.zeros((len(_LAPLACE), len(groups), len(_WAVENUMBERS)))
    for number, cover in enumerate(ground.patches):
        outline = np.array(cover.outline)
        extent = np.ptp(outline, axis=0)
        along = (np.arange(_COVER_SAMPLES) + 0.5) / _COVER_SAMPLES
        samples = outline.min(axis=0) + np.dstack(np.meshgrid(along, along)).reshape(-1, 2) * extent
        samples = samples[surface_cover_at(ground, samples) == number]
        area = extent.prod() * len(samples) / _COVER_SAMPLES**2
        if not area:
            continue
        if isinstance(cover, Building):
            perimeter = np.linalg.norm(outline - np.roll(outline, 1, axis=0), axis=1).sum()
            steady = k * perimeter / (2 * 0.457 * area)
            admittance = np.sqrt(steady**2 + _LAPLACE * levels.heat_capacity[0] * k)
            surface, flux = surface_mean_and_flux(ground)
            indoors = cover.temperature - surface + flux * cover.floor_resistance
            at_surface = indoors / (1 + cover.floor_resistance * admittance)
        elif isinstance(cover, WarmerArea):
            at_surface = np.full(len(_LAPLACE), cover.warmer_by)
        else:
            continue  # only its energy balance tells how warm it is
        sample_radius = np.sqrt(area / len(samples) / np.pi)
        weights = np.array([_wave_weights(points, samples, sample_radius) for points in groups])
        sources += np.multiply.outer(levels.conductance[0] * area * at_surface, weights)
    return sources
