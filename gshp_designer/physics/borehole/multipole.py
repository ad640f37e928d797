"""Steady conduction in a borehole's cross-section, by the multipole method (Claesson and Hellström 2011).

Points are complex numbers z, from the borehole's axis. With σ = (k_grout − k_ground)/(k_grout + k_ground), the
temperature in the grout over the wall's mean is a sum over the pipes, which have the centres c and the radius r_p:

    T − T_b = Re Σ [ q/2πk_grout · (ln(r_b/(z − c)) + σ·ln(r_b²/(r_b² − z·c̄)))
                     + Σⱼ (Pⱼ·(r_p/(z − c))ʲ + σ·P̄ⱼ·(r_p·z/(r_b² − z·c̄))ʲ) ].

Each pipe's heat flow q and its multipoles P₁ to P_J follow from the condition on its outside,

    T − β·r_p·∂T/∂r = T_f,    β = 2π·k_grout·R_fp,

which is met for the Fourier terms up to the order J. They are taken numerically here, and the system is solved at once.
"""

import numpy as np
from numpy.typing import NDArray

from gshp_designer.arrays import Floats

MULTIPOLES = 3
"""The order J of the method."""

_UNKNOWNS = 1 + 2 * MULTIPOLES  # of one pipe: q/2πk_grout, and the real and the imaginary parts of its multipoles
_ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)  # around a pipe

_Points = NDArray[np.complex128]


class CrossSection:
    """Pipes of one size in grout, within a borehole in the ground. Lengths are in m and conductivities in W/m·K."""

    def __init__(self, centres: Floats, pipe_radius: float, radius: float, k_ground: float, k_grout: float) -> None:
        """`centres` are [pipe, (x, y)]."""
        self._centres = centres[:, 0] + 1j * centres[:, 1]
        self._pipe_radius = pipe_radius
        self._radius = radius
        self._k_grout = k_grout
        self._sigma = (k_grout - k_ground) / (k_grout + k_ground)

        outward = pipe_radius * np.exp(1j * _ANGLES)
        terms, derivatives = self._terms(self._centres[:, None] + outward)
        waves = np.outer(np.arange(1, MULTIPOLES + 1), _ANGLES)
        fourier = np.vstack([np.ones_like(_ANGLES), np.cos(waves), np.sin(waves)]) / len(_ANGLES)
        # The Fourier terms of T and of r_p·∂T/∂r on the pipes, as [pipe × term, pipe × unknown].
        self._temperature = np.vstack(list(fourier @ terms.real))
        self._gradient = np.vstack(list(fourier @ (outward[:, None] * derivatives).real))

    def conductances(self, r_fp: float) -> Floats:
        """The matrix [pipe, pipe] that gives each pipe's W/m from T_f − T_b, with `r_fp` in m·K/W."""
        return 2 * np.pi * self._k_grout * self._solve(r_fp)[::_UNKNOWNS]

    def at_wall(self, r_fp: float, angles: Floats) -> Floats:
        """The matrix [angle, pipe] that gives the wall's T − T_b at these `angles` from each pipe's T_f − T_b."""
        terms, _ = self._terms(self._radius * np.exp(1j * angles))
        return np.asarray(terms.real @ self._solve(r_fp))

    def _solve(self, r_fp: float) -> Floats:
        """The unknowns [pipe × unknown, pipe], for 1 K in one pipe at a time."""
        beta = 2 * np.pi * self._k_grout * r_fp
        fluid = np.eye(len(self._temperature))[:, ::_UNKNOWNS]
        return np.asarray(np.linalg.solve(self._temperature - beta * self._gradient, fluid), float)

    def _terms(self, points: _Points) -> tuple[_Points, _Points]:
        """The function of z that each unknown multiplies, and its derivative, as [..., pipe × unknown]."""
        z = points[..., None, None]
        centre = self._centres[:, None]
        r_b = self._radius
        sigma = self._sigma
        from_pipe = z - centre
        from_image = r_b**2 - z * centre.conj()
        source = np.log(r_b / from_pipe) + sigma * np.log(r_b**2 / from_image)
        source_slope = sigma * centre.conj() / from_image - 1 / from_pipe

        j = np.arange(1, MULTIPOLES + 1)
        pole = (self._pipe_radius / from_pipe) ** j
        pole_slope = -j * pole / from_pipe
        mirrored = self._pipe_radius * z / from_image
        image = sigma * mirrored**j
        image_slope = sigma * j * mirrored ** (j - 1) * self._pipe_radius * r_b**2 / from_image**2

        terms = np.concatenate([source, pole + image, 1j * (pole - image)], axis=-1)
        slopes = np.concatenate([source_slope, pole_slope + image_slope, 1j * (pole_slope - image_slope)], axis=-1)
        shape = (*points.shape, -1)
        return np.asarray(terms, complex).reshape(shape), slopes.reshape(shape)
