"""A borehole's cross-section with its pipes and grout, in steady potential flow, resolved on a polar mesh."""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu


def wall_temperatures(legs, fluid, pipe_radius, to_grout, grout, ground, velocity=0.0, radius=0.075, sectors=180):
    """K around the wall, and the W/m that the pipes give, for `fluid` [leg] K above the far ground.

    `legs` [leg, 2] are the pipes' centres, and `to_grout` is m·K/W from the fluid to a pipe's outside.
    """
    inside = 50
    r = np.append(np.linspace(1e-5, radius, inside + 1), radius + np.geomspace(0.001, 60, 70))
    angles = np.linspace(0, 2 * np.pi, sectors + 1)
    rc, ac, width = (r[1:] + r[:-1]) / 2, (angles[1:] + angles[:-1]) / 2, angles[1]
    distance = np.abs((rc[:, None] * np.exp(1j * ac))[..., None] - np.asarray(legs) @ [1, 1j])
    # A ring of fictitious material in each pipe makes up its resistance.
    core = 0.6 * pipe_radius
    k = np.where(rc < radius, grout, ground)[:, None] * np.ones(sectors)
    k[distance.min(axis=2) < pipe_radius] = np.log(pipe_radius / core) / (2 * np.pi * to_grout)
    is_fluid = distance.min(axis=2) < core
    k[is_fluid] = 1e4

    cell = np.arange(k.size).reshape(k.shape)
    within, without = np.log(r[1:-1] / rc[:-1])[:, None] / k[:-1], np.log(rc[1:] / r[1:-1])[:, None] / k[1:]
    around = 2 * (np.diff(r) / rc)[:, None] / width / (1 / k + 1 / np.roll(k, -1, axis=1))
    conductance = np.append(width / (within + without), around)
    stream = 4.2e6 * velocity * np.outer(np.maximum(r - radius**2 / r, 0), np.sin(angles))
    carried = np.append(np.diff(stream[1:-1], axis=1), -np.diff(stream[:, 1:], axis=0))
    first, second = np.append(cell[:-1], cell), np.append(cell[1:], np.roll(cell, -1, axis=1))
    backward = np.maximum(conductance - carried / 2, np.maximum(-carried, 0))  # the hybrid scheme
    entries = np.concatenate([backward + carried, -backward, -backward - carried, backward])
    matrix = coo_array((entries, (np.concatenate([first, first, second, second]), np.concatenate([first, second] * 2))))

    held = 1e9 * (is_fluid | (rc == rc[-1])[:, None]).ravel()
    given = (is_fluid * np.asarray(fluid)[distance.argmin(axis=2)]).ravel()
    t = splu((matrix + diags_array(held)).tocsc()).solve(held * given).reshape(k.shape)
    flux = (t[inside - 1] - t[inside]) / (within + without)[inside - 1]
    return t[inside - 1] - flux * within[inside - 1], flux.sum() * width
