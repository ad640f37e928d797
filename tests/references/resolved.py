"""Resolved enthalpy models that share no code with the solver: one mesh, one scale, temperatures as they are.

A model is a network of cells and faces. `plane` meshes a horizontal slab with many boreholes and flow by Voronoi
cells; `axisymmetric` meshes one borehole in layers. Steps are of second order (BDF2), solved by Newton on enthalpy.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay, KDTree, Voronoi

LATENT = 333.6e6
WATER = 4.2e6
NEARLY_FROZEN = 1e-3  # K above the melting point


class Material:
    """A layer as a project file gives it, with its frozen values spelt out."""

    def __init__(self, layer):
        curve = layer.get("freezing")
        self.water = layer.get("porosity", 0) * layer.get("saturation", 1) if curve else 0.0
        curve = curve or {"kind": "linear", "freezing_range": 1}
        self.melting = curve.get("melting_point", 0.0)
        self.t = self.melting + np.concatenate([-np.geomspace(200, 1e-5, 3000), [0, 200]])
        cold = np.minimum(self.t - self.melting, 0)
        if curve["kind"] == "exponential":
            self.x = np.exp(curve["steepness"] * cold)
        else:
            self.x = np.clip(1 + cold / curve["freezing_range"], 0, 1)
        k, c = layer["conductivity"], layer["heat_capacity"]
        self.k = k + (curve.get("frozen_conductivity", k) - k) * (1 - self.x)
        capacity = c + (curve.get("frozen_heat_capacity", c) - c) * (1 - self.x)
        sensible = np.append(0, np.cumsum(np.diff(self.t) * (capacity[1:] + capacity[:-1]) / 2))
        self.h = sensible - sensible[-2] - LATENT * self.water * (1 - self.x)


@dataclass
class Mesh:
    volume: np.ndarray
    material: np.ndarray
    start: np.ndarray  # °C
    fixed: np.ndarray  # cells held at their starting temperature
    faces: np.ndarray  # [face, 2]
    halves: np.ndarray  # [face, 2]: each side's resistance × its conductivity
    carried: np.ndarray  # [face]: W/K that water carries from the first cell to the second
    walls: np.ndarray  # the cell at each piece of borehole wall
    wall_length: np.ndarray  # m of borehole that each piece stands for
    wall_half: np.ndarray  # resistance × conductivity from the wall to the cell's node, per metre
    nodes: np.ndarray  # [cell, 2]: x and y, or radius and depth
    axes: np.ndarray | None = None  # [borehole, 2], of a plane
    velocity: tuple = (0, 0)  # m/s, far from the boreholes


def axisymmetric(layers, borehole, surface, flux=0.0, rings=60, levels=14):
    top, bottom = borehole["buried_depth"], borehole["buried_depth"] + borehole["length"]
    tops = np.cumsum([0] + [layer["thickness"] for layer in layers[:-1]])
    marks = np.unique([*tops, top, bottom, bottom + 25])
    parts = [a + (b - a) * (1 - np.cos(np.linspace(0, np.pi, levels + 1)[1:])) / 2 for a, b in pairwise(marks)]
    z = np.concatenate([[-1e-6, 0], *parts])
    r = np.append(0, np.geomspace(borehole["radius"], 30, rings))
    zc, rc, dz = (z[1:] + z[:-1]) / 2, np.append(r[1] / 2, np.sqrt(r[2:] * r[1:-1])), np.diff(z)
    area, index = np.pi * np.diff(r**2), np.arange(len(zc) * rings).reshape(-1, rings)
    layer = np.maximum(np.searchsorted(tops, zc) - 1, 0)
    resistivity = np.array([1 / layers[n]["conductivity"] for n in layer])
    start = surface + flux * (np.cumsum(dz * resistivity) - dz * resistivity / 2)
    drilled = (zc > top) & (zc < bottom)
    hole = np.zeros(index.shape, bool)
    hole[drilled, 0] = True
    sideways = [np.log(ratio) / (2 * np.pi * dz[:, None]) for ratio in (r[1:-1] / rc[:-1], rc[1:] / r[1:-1])]
    upright = [part[:, None] / 2 / area for part in (dz[:-1], dz[1:])]
    faces = np.vstack([np.dstack(p).reshape(-1, 2) for p in ((index[:, :-1], index[:, 1:]), (index[:-1], index[1:]))])
    halves = np.vstack([np.dstack(p).reshape(-1, 2) for p in (sideways, upright)])
    solid = ~hole.ravel()[faces].any(axis=1)
    fixed = hole.copy()
    fixed[0] = fixed[-1] = fixed[:, -1] = True
    return Mesh(
        np.outer(dz, area).ravel(), np.repeat(layer, rings), np.repeat(start, rings), fixed.ravel(),
        faces[solid], halves[solid], np.zeros(solid.sum()), index[drilled, 1], dz[drilled],
        np.full(drilled.sum(), np.log(rc[1] / r[1]) / (2 * np.pi)),
        np.dstack(np.meshgrid(rc, zc)).reshape(-1, 2),
    )  # fmt: skip


def _stream_function(places, centres, radius, velocity):
    """m²/s at `places` [place, 2], of potential flow around cylinders: a uniform flow and a dipole in each."""
    across = np.array([-velocity[1], velocity[0]], float)
    offsets = places[:, None] - centres
    squared = np.maximum((offsets**2).sum(axis=2), radius**2)
    return places @ across - (offsets @ across * radius**2 / squared).sum(axis=1)


def plane(points, radius, temperature, velocity=(0, 0), reach=14.0, spokes=24, spacing=0.3):
    """A slab 1 m thick. Each borehole sits in rings of cells; a lattice that coarsens outward fills the rest."""
    points = np.array(points, float)
    ratio, angles = np.exp(2 * np.pi / spokes / 1.5), 2 * np.pi * (np.arange(spokes) + 0.3) / spokes
    radii = radius * ratio ** np.arange(-0.5, np.log(1.5 * spacing * spokes / (2 * np.pi) / radius) / np.log(ratio))
    rings = (radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    tree, nodes, ring_of = KDTree(points), [], []
    for n, point in enumerate(points):
        two = np.sort(np.hypot(*((point + rings)[:, None] - points).T), axis=0)[:2]
        own = (tree.query(point + rings)[1] == n) & (two[-1] - two[0] > 0.1 * two[0] if len(points) > 1 else True)
        nodes.append((point + rings)[own])
        ring_of.append(np.repeat(np.arange(len(radii)), spokes)[own])
    axes = []
    for along in points.T:
        steps = np.cumsum(spacing * 1.18 ** np.arange(1, 60))
        steps = steps[: np.searchsorted(steps, reach) + 1]
        core = np.arange(along.min() - 2.5, along.max() + 2.5 + spacing, spacing)
        axes.append(np.concatenate([core[0] - steps[::-1], core, core[-1] + steps]))
    lattice = np.dstack(np.meshgrid(*axes)).reshape(-1, 2)
    lattice = lattice[tree.query(lattice)[0] > radii[-1] + spacing / 2]
    nodes, ring_of = np.vstack([*nodes, lattice]), np.concatenate([*ring_of, np.full(len(lattice), 99)])
    fixed = np.isin(nodes[:, 0], axes[0][[0, -1]]) | np.isin(nodes[:, 1], axes[1][[0, -1]])

    diagram = Voronoi(nodes)
    corners = np.array(diagram.ridge_vertices)
    kept = (corners >= 0).all(axis=1) & ~fixed[diagram.ridge_points].all(axis=1)
    faces, ends = diagram.ridge_points[kept], diagram.vertices[corners[kept]]
    width, joins = np.hypot(*(ends[:, 1] - ends[:, 0]).T), nodes[faces[:, 1]] - nodes[faces[:, 0]]
    gap = np.hypot(*joins.T)
    volume = np.bincount(faces.ravel(), np.repeat(width * gap / 4, 2), len(nodes))
    # The hole's cells conduct nothing and hold no heat, and water goes around them.
    hole = ring_of == 0
    stream = _stream_function(diagram.vertices, points, radius, velocity)
    at_wall = np.unique(corners[kept][hole[faces].any(axis=1)])
    stream[at_wall] = _stream_function(points, points, radius, velocity)[tree.query(diagram.vertices[at_wall])[1]]
    along = ends[:, 1] - ends[:, 0]
    turn = np.sign(joins[:, 0] * along[:, 1] - joins[:, 1] * along[:, 0])
    carried = WATER * turn * np.diff(stream[corners[kept]])[:, 0]
    real = width > 1e-9
    halves = np.repeat((gap / 2 / np.maximum(width, 1e-9))[:, None], 2, axis=1)
    # A whole sector of a ring conducts as the logarithm says. Its polygon would conduct 0.8 % too well.
    is_sector = np.isclose(width / gap, np.tan(np.pi / spokes) * (ratio + 1) / (ratio - 1))
    halves[is_sector] = np.log(ratio) * spokes / (4 * np.pi)
    halves[hole[faces].any(axis=1)] = 1e9
    walls = np.flatnonzero(ring_of == 1)
    return Mesh(
        np.where(hole, 1e-9, volume) + fixed, np.zeros(len(nodes), int), np.full(len(nodes), float(temperature)), fixed,
        faces[real], halves[real], carried[real],
        walls, np.full(len(walls), 1 / spokes), np.full(len(walls), np.log(radii[1] / radius) / (2 * np.pi)),
        nodes, points, velocity,
    )  # fmt: skip


def ice_radius(mesh, materials):
    """A function of the cells' temperatures: how far frozen ground gets from the nearest borehole's axis, m.

    The isotherm is interpolated between nodes. The furthest point can also lie where no node does: on the boundary
    between two layers, or on a line halfway between two boreholes.
    """
    melting = np.array([each.melting if each.water else -999 for each in materials])[mesh.material]
    a, b = mesh.faces[mesh.halves[:, 0] < 1e9].T
    melting[np.setdiff1d(np.arange(len(melting)), [a, b])] = -999  # inside a hole
    tree = None if mesh.axes is None else KDTree(mesh.axes)

    def furthest(places):
        return (tree.query(places)[0] if tree else places[:, 0]).max(initial=0)

    def along_lines(places, above_melting, first, second):
        crossing = (above_melting[first] < 0) != (above_melting[second] < 0)
        i, j = first[crossing], second[crossing]
        part = above_melting[i] / (above_melting[i] - above_melting[j])
        return furthest(np.vstack([places[i] + part[:, None] * (places[j] - places[i]), places[above_melting < 0]]))

    alike = mesh.material[a] == mesh.material[b]
    if tree:
        samples = np.mgrid[tuple(slice(each.min() - 3, each.max() + 3, 0.01) for each in mesh.axes.T)].reshape(2, -1).T
        samples = samples[np.ptp(tree.query(samples, 2)[0], axis=1) < 0.01]
        triangles = Delaunay(mesh.nodes)
        found = triangles.find_simplex(samples)
        shares = np.einsum("pij,pj->pi", triangles.transform[found, :2], samples - triangles.transform[found, 2])
        corners, shares = triangles.simplices[found], np.column_stack([shares, 1 - shares.sum(axis=1)])
    else:
        corners = mesh.faces[~alike]
        resistivity = np.array([1 / each.k[-1] for each in materials])[mesh.material]
        shares = (mesh.halves[~alike] * resistivity[corners])[:, ::-1]
        shares = shares / shares.sum(axis=1, keepdims=True)
        samples = mesh.nodes[corners[:, 0]]
    # Samples on one boundary follow each other outward.
    inner = np.flatnonzero(np.diff(corners[:, 0]) == 1) if not tree else np.zeros(0, int)

    def radius(temperature):
        between = (temperature[corners] * shares).sum(axis=1) - melting[corners].max(axis=1)
        among_nodes = along_lines(mesh.nodes, temperature - melting, a[alike], b[alike])
        return max(among_nodes, along_lines(samples, between, inner, inner + 1))

    return radius


def _carried_around_ice(mesh, permeability):
    """`Mesh.carried` where the cells have this relative `permeability`, and the edges keep their heads."""
    conductance = 1 / (mesh.halves / permeability[mesh.faces]).sum(axis=1)
    matrix = _exchange(mesh, conductance, conductance) + diags_array(1e12 * mesh.fixed)
    head = splu(matrix.tocsc()).solve(-1e12 * mesh.fixed * (mesh.nodes @ mesh.velocity))
    return -WATER * conductance * np.diff(head[mesh.faces])[:, 0]


def _exchange(mesh, forward, backward):
    """The matrix of what leaves each cell, where a face passes forward·first − backward·second."""
    (a, b), count = mesh.faces.T, len(mesh.volume)
    entries = np.concatenate([forward, -backward, -forward, backward])
    return coo_array((entries, (np.concatenate([a, a, b, b]), np.concatenate([a, b, a, b]))), (count, count))


def solve(mesh, layers, steps, resistance=0.1, sharing="parallel", impedance=0):
    """Run `steps` of (seconds, kind, value), with kind "power" (W), "temperature" (°C) or "off".

    Ice lowers the permeability by 10^(−impedance × its share of the volume), down to a millionth.
    Returns, at the end of each step, rows of time, mean wall temperature, power, ice volume, ice radius, and the radius
    of the ground that is nearly frozen.
    """
    materials, count = [Material(layer) for layer in layers], len(mesh.volume)

    def lookup(values, given, wanted):
        result = np.empty(count)
        for n, material in enumerate(materials):
            here = mesh.material == n
            result[here] = np.interp(values[here], getattr(material, given), getattr(material, wanted))
        return result

    water = np.array([material.water for material in materials])[mesh.material]
    radius_of = ice_radius(mesh, materials)
    (a, b), walls, length = mesh.faces.T, mesh.walls, mesh.wall_length
    temperature, time, rows = mesh.start.copy(), 0.0, []
    enthalpy = lookup(temperature, "t", "h")
    carried = mesh.carried
    earlier, last_step = enthalpy, (np.inf, None, None)
    for duration, kind, value in steps:
        # BDF2 with uneven steps is backward Euler from an extrapolated start. It begins anew when the load jumps.
        ratio = duration / last_step[0] if (kind, value) == last_step[1:] else 0
        seconds = duration * (1 + ratio) / (1 + 2 * ratio)
        before = enthalpy + ratio**2 / (1 + 2 * ratio) * (enthalpy - earlier)
        earlier, last_step = enthalpy, (duration, kind, value)
        if impedance:
            ice = water * (1 - lookup(temperature, "t", "x"))
            carried = _carried_around_ice(mesh, np.maximum(10 ** (-impedance * ice), 1e-6))
        for _ in range(40):
            k = lookup(temperature, "t", "k")
            conductance = 1 / (mesh.halves[:, 0] / k[a] + mesh.halves[:, 1] / k[b])
            backward = np.maximum(conductance - carried / 2, np.maximum(-carried, 0))  # the hybrid scheme
            side = np.where(enthalpy >= 0, 1e-6, -1e-6)
            capacity = (lookup(temperature + side, "t", "h") - lookup(temperature, "t", "h")) / side
            storage = mesh.volume * capacity / seconds + 1e12 * mesh.fixed
            known = storage * temperature - mesh.volume * (enthalpy - before) / seconds
            to_wall = mesh.wall_half / k[walls]
            coupling = np.zeros(count)
            if kind != "off" and sharing == "parallel":
                coupling[walls] = length / (resistance + to_wall)
            matrix = _exchange(mesh, backward + carried, backward)
            factors = splu((matrix + diags_array(storage + coupling)).tocsc(), permc_spec="MMD_AT_PLUS_A")
            if coupling.any():
                free, per_kelvin = factors.solve(known), factors.solve(coupling)
                fluid = value if kind == "temperature" else (coupling @ free - value) / (coupling @ (1 - per_kelvin))
                solved = free + fluid * per_kelvin
                drawn = (solved[walls] - fluid) / (resistance + to_wall)
            else:
                drawn = np.full(len(walls), value / length.sum() if kind == "power" else 0.0)
                known[walls] -= drawn * length
                solved = factors.solve(known)
            enthalpy = enthalpy + capacity * (solved - temperature)
            previous, temperature = temperature, lookup(enthalpy, "h", "t")
            if np.abs(temperature - solved).max() < 2e-3 and np.abs(temperature - previous).max() < 0.5:
                break
        time += duration
        wall = np.average(temperature[walls] - drawn * to_wall, weights=length)
        ice = (mesh.volume * water * (1 - lookup(temperature, "t", "x")))[~mesh.fixed].sum()
        rows.append((time, wall, drawn @ length, ice, radius_of(temperature), radius_of(temperature - NEARLY_FROZEN)))
    return np.array(rows)


def phase(days, kind, value):
    """Steps for one stretch of constant operation: short at first, and ending on every midnight."""
    first_day = np.diff(np.append(0, np.geomspace(600, 86400, 14)))
    per_day = [4 if day < 3 else 2 if day < 6 else 1 for day in range(1, days)]
    return [(seconds, kind, value) for seconds in [*first_day, *(86400 / n for n in per_day for _ in range(n))]]
