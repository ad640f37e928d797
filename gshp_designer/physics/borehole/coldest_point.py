"""How far the coldest point around a borehole's wall lies below the wall's mean temperature.

The wall is coldest next to the leg that leads down, and on the side away from flowing groundwater. Nobody knows how the
legs are turned in the hole, so both are taken to meet.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.pipes import cross_section, resistances
from gshp_designer.physics.fluids import FLUID_TEMPERATURES
from gshp_designer.physics.special import i0e, k0e
from gshp_designer.project.plant.exchanger import Coaxial, Pipes

_ANGLES = np.radians(np.arange(0, 360, 7.5))  # they include those of the legs


class LegShares(NamedTuple):
    """The K by which the wall's coldest point lies below its mean, per K of each of two temperature differences."""

    of_fluid: float  # that by which the mean fluid is colder than the mean wall
    of_legs: float  # that by which the legs that lead down are colder than the mean fluid


@lru_cache(maxsize=256)
def leg_shares(pipes: Pipes, radius: float, ground_conductivity: float, flow: float) -> LegShares:
    """The unevenness of the wall next to the legs, by the multipole method (Claesson and Hellström 2011).

    `radius` is in m and `flow` in m³/s, and the fluid is at 0 °C. A coaxial pipe's wall is even.
    """
    if isinstance(pipes, Coaxial):
        return LegShares(0.0, 0.0)
    r_fp = float(np.interp(0.0, FLUID_TEMPERATURES, resistances(pipes, radius, ground_conductivity, flow).r_fp))
    at_wall = cross_section(pipes, radius, ground_conductivity).at_wall(r_fp, _ANGLES)
    of_down, of_up = (legs.sum(axis=1) for legs in np.hsplit(at_wall, 2))
    return LegShares(of_fluid=float((of_down + of_up).max()), of_legs=float((of_down - of_up).max()))


def downstream_share(peclet: Floats, k_ground: Floats, k_grout: Floats | float, r_b: Floats) -> Floats:
    """The K by which the wall's downstream side lies below its mean, per K by which the fluid does.

    `peclet` is Pe = C_w·v·r/k for the borehole's radius r, and `r_b` is the borehole resistance R_b. Around a moving
    line source, an isothermal wall would give less heat downstream, by the share

        deficit = min(2·(e^(Pe/2) − I₀(Pe/2))·K₀(Pe/2), 1).

    Ground, grout and pipes make up for that with the conductance 2π·(k_ground + k_grout) + 1/R_b, which leaves

        deficit/(1 + 2π·(k_ground + k_grout)·R_b).

    Against a resolved cross-section this errs on the cold side.
    """
    half_peclet = np.maximum(peclet / 2, 1e-300)
    deficit = np.minimum(2 * (1 - i0e(half_peclet)) * k0e(half_peclet), 1)
    return np.asarray(deficit / (1 + 2 * np.pi * (k_ground + k_grout) * r_b))
