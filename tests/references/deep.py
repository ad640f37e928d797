"""One deep borehole, resolved in radius and depth with both fluid channels. It shares no code with the solver.

Films come from pygfunction at one fluid temperature. The rock's conductivity follows its own cells' temperature.
"""

import numpy as np
from pygfunction import pipes as films
from pygfunction.media import Fluid
from scipy.integrate import solve_ivp
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu


def geotherm(rock, law, surface, surface_flux, depths):
    def slope(z, t):
        return (surface_flux - rock.get("heat_production", 0) * z) / (rock["conductivity"] * law(t))

    return solve_ivp(slope, (0, depths[-1]), [surface], t_eval=depths, rtol=1e-9, atol=1e-9).y[0]


def coaxial(rock, law, surface, surface_flux, borehole, exchanger, fluid_temperature, steps, cell=12.5, rings=24):
    """Run `steps` of (seconds, kind, value), with kind "power" (W), "inlet" (°C) or "off".

    Returns rows of time, inlet, outlet and power. The borehole begins at the surface.
    """
    water, flow = Fluid("Water", 0, fluid_temperature), exchanger["flow"]["rate"]
    inner, outer, grout = (exchanger[key] for key in ("inner_pipe", "outer_pipe", "grout"))
    r1, r3 = inner["diameter"] / 2, outer["diameter"] / 2
    r0, r2, state = r1 - inner["wall"], r3 - outer["wall"], (water.mu, water.rho, water.k, water.cp, 1.5e-6)
    centre = films.convective_heat_transfer_coefficient_circular_pipe(flow * water.rho, r0, *state)
    inward, outward = films.convective_heat_transfer_coefficient_concentric_annulus(flow * water.rho, r1, r2, *state)
    across = 2 * np.pi / (1 / (r0 * centre) + np.log(r1 / r0) / inner["conductivity"] + 1 / (r1 * inward))

    count = round(borehole["length"] / cell)
    z = np.append(
        np.linspace(0, borehole["length"], count + 1), borehole["length"] + np.cumsum(5 * 1.5 ** np.arange(7))
    )
    r = np.concatenate(
        [[r2], np.geomspace(r3, borehole["radius"], 3), np.geomspace(borehole["radius"], 120, rings)[1:]]
    )
    dz, zc, rc, area = np.diff(z), (z[1:] + z[:-1]) / 2, np.sqrt(r[1:] * r[:-1]), np.pi * np.diff(r**2)
    solid = np.arange(len(zc) * len(rc)).reshape(len(zc), -1)
    annulus, core = solid.size + np.arange(count), solid.size + count + np.arange(count)
    size, capacity = core[-1] + 1, np.full(solid.shape, float(rock["heat_capacity"]))
    capacity[:count, :3] = outer["heat_capacity"], grout["heat_capacity"], grout["heat_capacity"]
    tube = np.pi * (r1**2 - r0**2) * inner["heat_capacity"] / 2
    fluids = np.pi * np.array([r2**2 - r1**2, r0**2]) * water.rho * water.cp + tube
    storage = np.append(capacity * np.outer(dz, area), np.outer(fluids, dz[:count]))
    natural = geotherm(rock, law, surface, surface_flux, zc)
    start = np.concatenate([np.repeat(natural, len(rc)), natural[:count], natural[:count]])
    down, up = (annulus, core) if exchanger.get("inlet", "annulus") == "annulus" else (core, annulus)
    path, carried = np.append(down, up[::-1]), flow * water.rho * water.cp

    def conduction(temperature):
        k = rock["conductivity"] * law(temperature[solid])
        k[:count, :3] = outer["conductivity"], grout["conductivity"], grout["conductivity"]
        half, tall = np.log(r[1:] / rc) / (2 * np.pi * k * dz[:, None]), dz[:, None] / (2 * k * area)
        film = 1 / (2 * np.pi * r2 * outward * dz[:count])
        links = [
            (solid[:, :-1], solid[:, 1:], 1 / (half[:, :-1] + half[:, 1:])),
            (solid[:-1, 3:], solid[1:, 3:], 1 / (tall[:-1] + tall[1:])[:, 3:]),
            (annulus, solid[:count, 0], 1 / (film + half[:count, 0])),
            (annulus, core, across * dz[:count]),
        ]
        a, b, g = (np.concatenate([np.ravel(each[n]) for each in links]) for n in range(3))
        top = np.zeros(size)
        top[solid[0, 3:]] = 1 / tall[0, 3:]
        matrix = coo_array((np.r_[g, g, -g, -g], (np.r_[a, b, a, b], np.r_[a, b, b, a])), (size, size))
        return matrix + diags_array(top), top

    # Second-order upwind faces: each cell passes on 1.5 times its own temperature less half of the one before.
    faces = coo_array(
        (np.r_[1, np.full(len(path) - 1, 1.5), np.full(len(path) - 1, -0.5)],
         (np.r_[np.arange(len(path)), 1 + np.arange(len(path) - 1)], np.r_[path, path[:-1]])), (len(path), size),
    ).tocsr()  # fmt: skip
    leaves, enters = (
        coo_array((np.ones(len(cells)), (cells, np.arange(len(cells)))), (size, len(path)))
        for cells in (path, path[1:])
    )
    advection, feed = carried * (leaves - enters) @ faces, carried * (np.arange(size) == path[0])
    at_rest, top = conduction(start)
    source = at_rest @ start - top * surface  # radiogenic and basal heat: what keeps the start steady
    temperature, time, rows = start.copy(), 0.0, []
    for seconds, kind, value in steps:
        matrix, top = conduction(temperature)
        factors = splu((matrix + diags_array(storage / seconds) + advection * (kind != "off")).tocsc())
        free = factors.solve(storage / seconds * temperature + source + top * surface)
        per_kelvin = factors.solve(feed * (kind != "off"))
        out, slope = (faces @ free)[-1], (faces @ per_kelvin)[-1]
        inlet = value if kind == "inlet" else (out - value / carried) / (1 - slope)
        temperature, time = free + inlet * per_kelvin, time + seconds
        rows.append((time, inlet, out + inlet * slope, carried * (out + inlet * (slope - 1))))
    return np.array(rows)
