"""Conduction and advection across the face between two cells (Patankar 1980).

A face has the conductance D = k/δx and the flow F = C_w·v, both in W/m²K. Its cell Péclet number is Pe = F/D.
"""

from typing import assert_never

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.numerics import Weighting

CENTRAL_PECLET = 2.0
"""Beyond this cell Péclet number, central weighting oscillates and hybrid weighting adds false diffusion."""

NARROW_PLUME_PECLET = 0.5
"""Beyond this cell Péclet number, a borehole's plume stays narrower than the grid can draw it."""

MAX_PLUME_CELLS = 96
"""The length in cell widths up to which such a plume is corrected."""


def face_conductances(conductance: Floats, flow: Floats, weight_ahead: Floats) -> tuple[Floats, Floats]:
    """The coefficients (forward, backward) of the hybrid weighting, in W/m²K.

    The heat flux along the axis is forward·T_behind − backward·T_ahead, with

        backward = max(D − w·F, −F, 0),    forward = backward + F,

    where w, `weight_ahead`, is the share of the cell ahead in the face's temperature. That is central while it cannot
    overshoot and upwind beyond, so it adds the least false diffusion of the monotone schemes.
    """
    backward = np.maximum(conductance - flow * weight_ahead, np.maximum(-flow, 0))
    return backward + flow, backward


def conduction_share(weighting: Weighting, peclet: Floats) -> Floats:
    """Patankar's A(|Pe|): the share of a face's conductance that is kept beside upwind advection."""
    match weighting:
        case "central":
            return 1 - peclet / 2
        case "hybrid":
            return np.maximum(1 - peclet / 2, 0)
        case "power_law":
            return np.maximum(1 - peclet / 10, 0) ** 5
        case "exponential":
            bounded = np.clip(peclet, 1e-300, 500)
            return np.asarray(bounded / np.expm1(bounded))
        case "upwind" | "flux_limiter":  # the limiter corrects the upwind value, and leaves conduction alone
            return np.ones_like(peclet)
        case _:
            assert_never(weighting)
