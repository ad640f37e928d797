"""The drift of the fluid temperature from year to year, by line sources in layered ground. It needs no 3D run.

The ground is cut into levels, as on the 3D grid, and is exact in plan. In the Laplace domain, the levels decouple into
vertical modes φ, each of which falls off with the distance r from a line source as K₀(λ·r):

    (A + Δz·(s·C + k·a²))·φ = λ²·k·Δz·φ,    θ(z, r) = Σ φ(z)·(φ·Q)·I₀(a·r)·K₀(λ·r)/2π.

A holds the vertical conductances, and Q the heat into each level. Groundwater enters by a = C_w·v/2k, as in the moving
line source, averaged over all directions. The boreholes of a circuit share one fluid temperature, so the load moves
with the years to their ends and to the edge of the borefield. Those with about the same interference form one group.
A building or a warmer area is a sheet of sources in the top level.

The response is found for a few real s, and fitted with a sum of lags, Σ w/(1 + s·τ). Only the slow ones matter here.
"""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.ground.geotherm import layer_at, steady_temperature, surface_mean_and_flux
from gshp_designer.physics.special import i0e, k0e
from gshp_designer.project.base.dates import DAY, DAYS_PER_YEAR, YEAR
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
_NEGLIGIBLE = 1e-9  # of a mode, far from its source
_GROUPS = 6  # in all circuits together, but at least one in each
_GROUPING_DISTANCE = 30.0  # m over which a neighbour's weight falls off, where boreholes are grouped
_COVER_SAMPLES = 24  # along each side of a surface cover


class _Levels(NamedTuple):
    """The ground in levels. Arrays are [level]."""

    edges: Floats  # [level + 1], m
    conductivity: Floats  # horizontal, W/m·K
    heat_capacity: Floats  # J/m³K
    advection: Floats  # a, 1/m
    conductance: Floats  # W/m²K to the level above, or to the surface


class _Modes(NamedTuple):
    """The vertical modes, for each of the `_LAPLACE` values."""

    shapes: Floats  # φ [s, level, mode], scaled so that Σ k·Δz·φ² = 1
    fall_off: Floats  # I₀(a·r)·K₀(λ·r)/2π, [s, mode, distance]


class Drift:
    """How the mean fluid temperature of each circuit follows its load and the site over the years."""

    def __init__(self, site: Project, circuits: list[list[int]], resistances: Floats, seconds: float) -> None:
        """The `site` has a sine wave for its surface, and the response holds for up to `seconds`.

        `circuits` lists the boreholes of each by their index. `resistances` [circuit] in m·K/W lie between fluid and
        wall. The greater one is, the more evenly the circuit's load is shared.
        """
        transfer = _fluid_response(site, circuits, resistances, seconds)
        basis = 1 / (1 + np.outer(_LAPLACE, np.append(0, _LAGS)))
        weights = np.tensordot(np.linalg.pinv(basis), transfer, 1)[1:]
        self._by_load = weights[:, :, :-1]  # K per W extracted, [lag, circuit, loaded circuit]
        self._by_site = weights[:, :, -1]  # K, [lag, circuit]

    def after(self, daily_power: Floats, years: int) -> Floats:
        """The K [year, day, circuit] by which each of so many further `years` is warmer than the last one known.

        `daily_power` [day, circuit] is the extraction in W through whole years, of which the last repeats. So a lag's
        change from one year to the next only decays, and the changes add up to a geometric series.
        """
        change = self._lags_after(daily_power) - self._lags_after(daily_power[:-DAYS_PER_YEAR])
        within_year = np.exp(-DAY * (np.arange(DAYS_PER_YEAR)[:, None] + 0.5) / _LAGS)
        over_years = np.cumsum(np.exp(-YEAR * np.arange(years)[:, None] / _LAGS), axis=0)
        return np.asarray((over_years[:, None] * within_year) @ change)

    def _lags_after(self, daily_power: Floats) -> Floats:
        """The K [lag, circuit] that each lag has reached at the end of these days."""
        remaining = np.exp(-DAY * np.arange(len(daily_power), -1, -1) / _LAGS[:, None])
        lagged_power = np.diff(remaining, axis=1) @ daily_power
        return np.asarray(np.einsum("lcd,ld->lc", self._by_load, lagged_power) + self._by_site * (1 - remaining[:, :1]))


def _fluid_response(site: Project, circuits: list[list[int]], resistances: Floats, seconds: float) -> Floats:
    """The fluid's K [s, circuit, cause]: for 1 W extracted in each circuit, and last for geotherm and surface covers.

    The unknowns are the W that each group extracts in each level. With the ground's response G between these, and the
    background temperature θ₀, they solve (G + R/length)·Q = θ₀ − T_fluid, and add up to each circuit's load.
    """
    levels = _levels(site, seconds)
    modes = _modes(levels)
    axes = BoreholeAxes(site.boreholes)
    points = (axes.top + axes.bottom)[:, :2] / 2
    heights = np.diff(np.clip(levels.edges[:, None], axes.top[:, 2], axes.bottom[:, 2]), axis=0)
    lengths = heights * [borehole.length for borehole in site.boreholes] / heights.sum(axis=0)  # [level, borehole]
    radius = float(np.mean([borehole.radius for borehole in site.boreholes]))

    circuit_of_group, groups = zip(*_groups(circuits, points, axes.bottom[:, 2]), strict=True)
    group_lengths = np.array([lengths[:, members].sum(axis=1) for members in groups])
    group, level = np.nonzero(group_lengths > 1e-6)
    circuit = np.array(circuit_of_group)[group]

    pairs = np.array([[_distance_shares(points[one], points[other], radius) for other in groups] for one in groups])
    under_covers = _under_covers(site, levels, modes, [points[members] for members in groups])
    backgrounds = steady_temperature(site.ground, centres(levels.edges))[level] + under_covers[:, group, level]
    to_fluid = np.diag(resistances[circuit] / group_lengths[group, level])
    membership = np.eye(len(circuits))[circuit]

    responses = []
    for shapes, fall_off, background in zip(modes.shapes, modes.fall_off, backgrounds, strict=True):
        between_levels = (shapes * (pairs @ fall_off.T)[:, :, None]) @ shapes.T  # [group, group, level, level]
        ground = between_levels[group[:, None], group, level[:, None], level]
        per_kelvin = np.linalg.solve(ground + to_fluid, membership).T  # W/K [circuit, unknown]
        impedance = np.linalg.inv(per_kelvin @ membership)
        responses.append(np.column_stack([-impedance, impedance @ per_kelvin @ background]))
    return np.array(responses)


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
        advection=WATER_HEAT_CAPACITY * speed / (2 * conductivity),
        conductance=1 / (half_resistance + np.append(0, half_resistance[:-1])),
    )


def _modes(levels: _Levels) -> _Modes:
    """The modes between a surface at rest and an insulated bottom. Each takes the mean a of its levels."""
    height = np.diff(levels.edges)
    inner = levels.conductance[1:]
    vertical = np.diag(levels.conductance + np.append(inner, 0)) - np.diag(inner, 1) - np.diag(inner, -1)
    loss = height * (np.outer(_LAPLACE, levels.heat_capacity) + levels.conductivity * levels.advection**2)
    scale = 1 / np.sqrt(levels.conductivity * height)
    eigenvalues, vectors = np.linalg.eigh((vertical + loss[:, None] * np.eye(len(height))) * np.outer(scale, scale))
    decay = np.sqrt(eigenvalues)[:, :, None] * _DISTANCES
    advection = (levels.advection @ vectors**2)[:, :, None] * _DISTANCES
    fall_off = np.exp(advection - decay) / (2 * np.pi)
    reached = fall_off > _NEGLIGIBLE
    fall_off[reached] *= i0e(advection[reached]) * k0e(decay[reached])
    return _Modes(scale[:, None] * vectors, fall_off)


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


def _distance_shares(points: Floats, others: Floats, min_distance: float) -> Floats:
    """The weights that average a table over the `_DISTANCES` for all pairs of one of `points` and one of `others`."""
    distances = np.linalg.norm(points[:, None] - others, axis=2).ravel().clip(min_distance)
    position = np.interp(np.log(distances), np.log(_DISTANCES), np.arange(len(_DISTANCES)))
    inner = position.astype(np.int64).clip(max=len(_DISTANCES) - 2)
    outer_share = position - inner
    shares = np.bincount(inner, 1 - outer_share, len(_DISTANCES)) + np.bincount(inner + 1, outer_share, len(_DISTANCES))
    return np.asarray(shares / len(distances))


def _under_covers(site: Project, levels: _Levels, modes: _Modes, groups: list[Floats]) -> Floats:
    """The K [s, group, level] by which buildings and warmer areas warm the ground at groups of positions.

    A floor's resistance lies in series with that of the ground. That is about 0.457·B/k when steady, for a floor whose
    area is B times half its perimeter (ISO 13370), and 1/√(s·C·k) at first.
    """
    ground = site.ground
    k = levels.conductivity[0]
    warming = np.zeros((len(_LAPLACE), len(groups), len(levels.conductivity)))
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
        heat = levels.conductance[0] * area * at_surface[:, None] * modes.shapes[:, 0]  # [s, mode]
        sample_radius = np.sqrt(area / len(samples) / np.pi)
        pairs = np.array([_distance_shares(points, samples, sample_radius) for points in groups])
        warming += np.einsum("slm,sm,smg->sgl", modes.shapes, heat, modes.fall_off @ pairs.T)
    return warming
