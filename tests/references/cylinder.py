"""A tight, isothermal cylinder in potential flow, resolved in the plane on a polar mesh. The flow may change."""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu
from scipy.special import exprel


def wall_cooling(radius, k, capacity, rates, velocities, rings=70, sectors=24, substeps=2):
    """K at the end of each hour, in which the wall draws `rates` W/m in a Darcy flow of `velocities` m/s along x."""
    # By symmetry half the plane is enough. Its sectors narrow downstream, where the plume is.
    r = radius + np.append(0, np.geomspace(0.002, 60, rings))
    angles = np.pi * np.linspace(0, 1, sectors + 1) ** 1.5
    rc, ac = (r[1:] + r[:-1]) / 2, (angles[1:] + angles[:-1]) / 2
    cell = 1 + np.arange(rings * sectors).reshape(rings, sectors)  # node 0 is the cylinder
    stream = np.outer(r - radius**2 / r, np.sin(angles))  # per m/s
    behind = np.concatenate([np.zeros(sectors, int), cell[:-1].ravel(), cell[:, :-1].ravel()])
    ahead = np.concatenate([cell.ravel(), cell[:, 1:].ravel()])
    outward = np.diff(angles) / np.diff(np.log(np.append(radius, rc)))[:, None]
    around = np.diff(np.log(r))[:, None] / np.diff(ac)
    conductance = k * np.append(outward, around)
    water = 4.2e6 * np.append(np.diff(stream[:-1], axis=1), -np.diff(stream[:, 1:-1], axis=0))
    storage = np.append(0, capacity * np.outer(np.diff(r**2) / 2, np.diff(angles))) * substeps / 3600
    held = np.isin(np.arange(len(storage)), cell[-1]) * 1e9

    def factorised(velocity):
        backward = conductance / exprel(np.clip(velocity * water / conductance, -500, 500))
        backward = np.maximum(backward, -velocity * water)
        forward = backward + velocity * water
        rows, columns = np.concatenate([behind, behind, ahead, ahead]), np.concatenate([behind, ahead] * 2)
        matrix = coo_array((np.concatenate([forward, -backward, -forward, backward]), (rows, columns)))
        return splu((matrix + diags_array(1.5 * storage + held)).tocsc())

    factors = {velocity: factorised(velocity) for velocity in set(velocities)}
    now = before = np.zeros(len(storage))
    walls = []
    for rate, velocity in zip(rates, velocities, strict=True):
        for _ in range(substeps):  # backward differences of second order
            known = storage * (2 * now - 0.5 * before)
            known[0] = rate / 2
            before, now = now, factors[velocity].solve(known)
        walls.append(now[0])
    return np.array(walls)
