"""The Reynolds number and the pressure drop in one loop, a chain of boreholes in series.

`flow` is the loop's flow rate in m³/s. Results are [knot], at the `FLUID_TEMPERATURES`.
"""

import math
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.pipes import ROUGHNESS, u_pipe_count
from gshp_designer.physics.fluids import FluidTable, fluid_table
from gshp_designer.project.plant.exchanger import Coaxial, DoubleU, Pipes, SingleU

_TURN_LOSS = 2.0  # velocity heads lost at a borehole's foot


class _Channel:
    """The flow in a pipe of this inner `radius`, or in the annulus between it and a core of `core_radius`."""

    def __init__(self, fluid: FluidTable, flow: float, radius: float, core_radius: float = 0.0) -> None:
        velocity = flow / (math.pi * (radius**2 - core_radius**2))
        self._hydraulic_diameter = 2 * (radius - core_radius)
        self.reynolds = fluid.density * velocity * self._hydraulic_diameter / fluid.viscosity
        self.velocity_head = fluid.density * velocity**2 / 2  # Pa
        # An annulus has more friction than a pipe of its hydraulic diameter. This factor on Re gives its laminar law.
        self._shape_factor = 1.0
        if core_radius:
            ratio = core_radius / radius
            self._shape_factor = (1 + ratio**2 + (1 - ratio**2) / math.log(ratio)) / (1 - ratio) ** 2

    def pressure_drop(self, length: float) -> Floats:
        """Δp = f·(L/D)·ρ·u²/2 in Pa. Churchill's (1977) friction factor is continuous from laminar to turbulent flow:

        f = 8·((8/Re)¹² + (A + B)^−1.5)^(1/12),  A = (−2.457·ln((7/Re)^0.9 + 0.27·ε/D))¹⁶,  B = (37530/Re)¹⁶.
        """
        reynolds = self._shape_factor * self.reynolds
        a = (-2.457 * np.log((7 / reynolds) ** 0.9 + 0.27 * ROUGHNESS / self._hydraulic_diameter)) ** 16
        b = (37530 / reynolds) ** 16
        friction = 8 * ((8 / reynolds) ** 12 + (a + b) ** -1.5) ** (1 / 12)
        return np.asarray(friction * length / self._hydraulic_diameter * self.velocity_head)


def _channels(pipes: Pipes, flow: float) -> tuple[_Channel, _Channel]:
    """The two channels that the fluid passes in turn: a coaxial pipe's annulus and inner pipe, or two legs."""
    fluid = fluid_table(pipes.fluid)
    match pipes:
        case Coaxial():
            annulus = _Channel(fluid, flow, pipes.outer_pipe.inner_radius, pipes.inner_pipe.diameter / 2)
            return annulus, _Channel(fluid, flow, pipes.inner_pipe.inner_radius)
        case SingleU() | DoubleU():
            leg = _Channel(fluid, flow / u_pipe_count(pipes), pipes.pipe.inner_radius)
            return leg, leg
        case _:
            assert_never(pipes)


def reynolds_number(pipes: Pipes, flow: float) -> Floats:
    """The Reynolds number in a leg of a U-pipe, or in the annulus of a coaxial pipe."""
    return _channels(pipes, flow)[0].reynolds


def pressure_drop(pipes: Pipes, flow: float, length: float, borehole_count: int) -> Floats:
    """The pressure drop in Pa around a loop of boreholes that are `length` m long together.

    It includes the turn at each foot, the connection pipes there and back, and the manifold.
    """
    first, second = _channels(pipes, flow)
    hydraulics = pipes.hydraulics
    connection = _Channel(fluid_table(pipes.fluid), flow, hydraulics.connection_bore / 2)
    in_boreholes = first.pressure_drop(length) + second.pressure_drop(length)
    in_turns = borehole_count * _TURN_LOSS * second.velocity_head
    in_connection = connection.pressure_drop(2 * hydraulics.connection_length)
    return in_boreholes + in_turns + in_connection + hydraulics.manifold_pressure_drop
