"""The lip of ice along the boundary between two rocks with different melting points.

A rock that does not freeze has no latent heat to give, so it cools faster, and draws a thin lip of ice outward along
its face. No level of the grid resolves that lip. The temperature on the boundary is taken as the mean of the levels on
both sides, weighted by conductivity, and the melting-point isotherm is sought along rays from each borehole.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gshp_designer.arrays import Bools, Floats
from gshp_designer.project.base.dates import HOUR
from gshp_designer.project.geometry.neighbours import nearest
from gshp_designer.solver.ice.partition import circle
from gshp_designer.solver.ice.solution import NEAREST_BOREHOLES, Solution
from gshp_designer.solver.kernels.isotherms import ice_radius_on_boundary

_RAYS = circle(24)
_MAX_SEARCHED = 8  # on each boundary, only so many boreholes are searched: those with the most ice


class IceLip:
    """How far ice reaches on the boundaries between rows. Boundary n lies between the rows n and n + 1."""

    def __init__(self, solution: Solution, melting_point: Floats, counted: Bools) -> None:
        """`melting_point` in °C, and whether a segment's ice is `counted` as own, are [row, borehole]."""
        self.radius = 0.0  # m; 0 unless the lip reaches further than all other ice
        self._solution = solution
        k = solution.shells.materials.conductivity
        height_fraction = solution.segments.height_fraction
        above = melting_point[:-1]
        below = melting_point[1:]
        # Arrays are [boundary, borehole]. The lip lies in the rock that freezes first.
        self._melting_point = np.maximum(above, below)
        self._upper_weight = k[:-1] / (k[:-1] + k[1:])
        self._may_have_lip = np.where(above > below, counted[:-1], counted[1:])
        self._may_have_lip &= height_fraction[:-1] * height_fraction[1:] > 0
        # Where both rocks melt at one point, the isotherm on their boundary lies between those on either side.
        self._may_have_lip &= above != below
        boundaries = np.flatnonzero(self._may_have_lip.any(axis=1)).tolist()
        self._ray_lengths = {boundary: self._lengths_of_rays(boundary) for boundary in boundaries}
        self._max_diffusivity = float(solution.shells.materials.diffusivity.max())

    def _lengths_of_rays(self, row: int) -> Floats:
        """The distance [borehole, ray] in m at which another running borehole becomes the nearest, or the grid ends.

        A ray in the direction e meets the bisector to a borehole at the offset d after |d|²/(2·d·e).
        """
        segments = self._solution.segments
        axes = segments.points_in(row)
        others = axes[self._solution.ownership.running & (segments.height_fraction[row] > 0)]
        offsets = others[nearest(others, axes, min(NEAREST_BOREHOLES, len(others)))[1]] - axes[:, None]
        squared_distance = np.maximum((offsets**2).sum(axis=2, keepdims=True), 1e-12)
        inverse_length = (2 * offsets @ _RAYS.T / squared_distance).max(axis=1)
        return np.asarray(1 / np.maximum(inverse_length, 1 / np.ptp(self._solution.on_grid.grid.x_edges)))

    def prepare_searches(self, ice: Floats) -> list[Callable[[float], float]]:
        """A search for each boundary that has `ice` [row, borehole] beside it, with copies of the solver's values.

        It takes the radius in m that is known, and returns how far the lip reaches, if that is further.
        """
        searches: list[Callable[[float], float]] = []
        for boundary, ray_lengths in self._ray_lengths.items():
            beside = np.where(self._may_have_lip[boundary], ice[boundary] + ice[boundary + 1], 0.0)
            searched = np.argsort(-beside, kind="stable")[: min(np.count_nonzero(beside), _MAX_SEARCHED)]
            if len(searched):
                levels = (self._solution.temperature_in(boundary), self._solution.temperature_in(boundary + 1))
                rocks = (self._upper_weight[boundary], self._melting_point[boundary])
                searches.append(partial(ice_radius_on_boundary, *levels, searched, *rocks, _RAYS, ray_lengths))
        return searches

    def advance(self, hours: int, known_radius: float, searches: list[Callable[[float], float]]) -> None:
        """Let `hours` pass, and find the lip's `radius` if that is beyond the `known_radius` of the other ice."""
        radius = known_radius
        for search in searches:
            radius = search(radius)
        if self.radius > radius > 0:
            # The rows do not hold the lip's latent heat, so it is given the time r²/4α to melt.
            radius += (self.radius - radius) * math.exp(-4 * self._max_diffusivity * hours * HOUR / self.radius**2)
        self.radius = radius if radius > known_radius else 0.0
