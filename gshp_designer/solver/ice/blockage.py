"""The resistance that ice adds to a borehole in flowing groundwater, which has to go around it.

In the steady state a ring of ice of radius R is a tight cylinder. The wall's response in Kirchhoff temperature is then

    (ln(R/r_b) + g(2·a·R))/2πk,

where g(Pe) is the `tight_cylinder_response` and a = C_w·v/2k. The shells lack part of that, since the grid's water
still passes through the ice. `kernels.shell_tiles` puts the missing part into their chain, at the edge of the ice.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from gshp_designer.arrays import Bools, Floats, Singles
from gshp_designer.physics.borehole.cylinder_in_flow import tight_cylinder_response
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.solver.borehole.radial import ICE_RADIUS
from gshp_designer.solver.borehole.shells import Shells

# In cell widths. Further out, the sink has returned too much of the heat for a resistance to act on it.
_MAX_RESISTANCE_RADIUS = 0.5


@dataclass(frozen=True)
class IceBlockageState:
    """The resistance that ice adds to each segment in flowing groundwater."""

    resistance: Floats  # [segment], m·K/W
    radius: Floats  # [segment], m, of the ice


class IceBlockage:
    """The added resistance of every segment, and the radius of its ice. Arrays are [segment]."""

    def __init__(self, shells: Shells, tables: FreezingTables, cell_width: float, impedance: float) -> None:
        """Ice lowers the hydraulic conductivity by the factor 10^(−`impedance` × its share of the volume)."""
        self._shells = shells
        self._cell_width = cell_width
        self._blocked_share = 1 - 10 ** (-impedance * tables.ice_content.max(axis=1))  # [rock], of the flow
        self._resistance = np.zeros(shells.kind.size)  # m·K/W, as the wall feels it
        self._radius = np.zeros(shells.kind.size)  # m
        self._wall_radius = np.broadcast_to(shells.node_radii[:, 0], shells.kind.shape).ravel()
        self.follow_flow()

    def follow_flow(self) -> None:
        """Take the groundwater flow that the shells have now."""
        shells = self._shells
        materials = shells.materials
        self._a = np.array([kind.a for kind in shells.kinds])[shells.kind.ravel()]
        self._is_in_flow = self._a > 0
        self._settling_rate = self._a**2 * materials.diffusivity.ravel()
        self._without_ice = np.zeros_like(self._a)  # g(2·a·r_b) + ln r_b
        if self._is_in_flow.any():
            r_b = self._wall_radius[self._is_in_flow]
            self._without_ice[self._is_in_flow] = _cylinder_response(2 * self._a[self._is_in_flow] * r_b) + np.log(r_b)

    def checkpoint(self) -> IceBlockageState:
        """The state between two blocks."""
        return IceBlockageState(resistance=self._resistance, radius=self._radius)

    def restore(self, state: IceBlockageState) -> None:
        """Go on from a `checkpoint`."""
        self._resistance = state.resistance
        self._radius = state.radius

    def may_act(self, is_chosen: Bools) -> bool:
        """Whether water flows at any of the chosen segments, or did until now."""
        return bool((self._is_in_flow & is_chosen).any() or self._resistance.any())

    def advance(self, is_chosen: Bools, log_radius: Singles, in_shells: Singles, seconds: float) -> None:
        """Let `seconds` pass, after which the chosen segments' ice has this `log_radius`, of the radius in m.

        `in_shells` is the steady m·K/W that the shells already show of it. The resistance rises to its steady value
        with the time constant 1/(α·a²), as the moving line source settles. When the ice shrinks, it falls at once.
        """
        materials = self._shells.materials
        self._resistance[is_chosen & ~self._is_in_flow] = 0
        segments = np.flatnonzero(is_chosen & self._is_in_flow)
        log_edge = np.minimum(log_radius[segments].astype(float), math.log(ICE_RADIUS * self._cell_width))
        radius = np.exp(log_edge)
        exact = log_edge + _cylinder_response(2 * self._a[segments] * radius) - self._without_ice[segments]
        missing = exact / (2 * np.pi * materials.conductivity.ravel()[segments]) - in_shells[segments]
        steady = self._blocked_share[materials.rock.ravel()[segments]] * np.maximum(missing, 0)

        settled_share = -np.expm1(-seconds * self._settling_rate[segments])
        before = self._resistance[segments]
        self._resistance[segments] = np.minimum(before + settled_share * (steady - before), steady)
        self._radius[segments] = radius

    def in_chain(self) -> Floats:
        """[2, segment]: the resistance in m·K/W, and the logarithm of the radius in m at which it is to lie."""
        radius = np.minimum(np.maximum(self._radius, self._wall_radius), _MAX_RESISTANCE_RADIUS * self._cell_width)
        return np.array([self._resistance, np.log(radius)])


def _cylinder_response(peclet: Floats) -> Floats:
    """The `tight_cylinder_response` within 1e-5, from a table, which is ten times as fast."""
    log_peclet, response = _cylinder_table()
    return np.interp(np.log(peclet), log_peclet, response)


@cache
def _cylinder_table() -> tuple[Floats, Floats]:
    # In the slowest flow the response is straight in ln Pe.
    log_peclet = np.append(-200, np.linspace(-12, 12, 2000))
    return log_peclet, tight_cylinder_response(np.exp(log_peclet))
