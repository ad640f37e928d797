"""A borehole's interior: its thermal resistances by the multipole method, and the heat that it stores.

The legs that lead down count as one channel and those that lead up as the other, so that every type of pipe becomes the
same delta circuit. The film coefficients follow the correlations that pygfunction uses.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.multipole import CrossSection
from gshp_designer.physics.fluids import FluidTable, fluid_table
from gshp_designer.project.plant.exchanger import Coaxial, DoubleU, Pipe, Pipes, SingleU

ROUGHNESS = 1.5e-6
"""The roughness ε of drawn plastic pipe, in m."""

LAMINAR_BELOW = 2300.0
"""The Reynolds number below which the flow in a pipe is laminar."""

_TURBULENT_ABOVE = 4000.0
_LAMINAR_NUSSELT = 3.66  # at a uniform wall temperature
_COLEBROOK_ITERATIONS = 15
_INTERIOR_NODES = 4
_MULTIPOLE_SOLUTIONS = 5


def u_pipe_count(pipes: SingleU | DoubleU) -> int:
    """How many U-pipes share the borehole's flow."""
    match pipes:
        case SingleU():
            return 1
        case DoubleU():
            return 2
        case _:
            assert_never(pipes)


def pipe_centres(pipes: Pipes) -> Floats:
    """The centres [pipe, (x, y)] of the pipes that touch the grout, in m from the axis.

    Of the legs of U-pipes, the first half lead down.
    """
    if isinstance(pipes, Coaxial):
        return np.zeros((1, 2))
    leg_count = 2 * u_pipe_count(pipes)
    angles = np.pi + 2 * np.pi * np.arange(leg_count) / leg_count
    return np.asarray(pipes.spacing / 2 * np.column_stack([np.cos(angles), np.sin(angles)]))


def outer_pipe(pipes: Pipes) -> Pipe:
    """The pipe that touches the grout: a leg, or the outer one of a coaxial pipe."""
    return pipes.outer_pipe if isinstance(pipes, Coaxial) else pipes.pipe


def cross_section(pipes: Pipes, radius: float, ground_conductivity: float) -> CrossSection:
    """The `pipes` in a borehole of `radius` in m, for the multipole method."""
    pipe_radius = outer_pipe(pipes).diameter / 2
    return CrossSection(pipe_centres(pipes), pipe_radius, radius, ground_conductivity, pipes.grout.conductivity)


def fluid_area(pipes: Pipes) -> float:
    """The cross-section of all channels together, in m²."""
    bores = len(pipe_centres(pipes)) * math.pi * outer_pipe(pipes).inner_radius ** 2
    return bores - _wall_area(pipes.inner_pipe) if isinstance(pipes, Coaxial) else bores


def _wall_area(pipe: Pipe) -> float:
    """The cross-section of a pipe's wall, in m²."""
    return math.pi * (pipe.diameter**2 / 4 - pipe.inner_radius**2)


def _wall_resistance(pipe: Pipe) -> float:
    """R_p = ln(r_outer/r_inner)/2πk_p, in m·K/W."""
    return math.log(pipe.diameter / 2 / pipe.inner_radius) / (2 * math.pi * pipe.conductivity)


@dataclass(frozen=True)
class Resistances:
    """The resistances of a borehole's cross-section in m·K/W, as [knot] at the `FLUID_TEMPERATURES`."""

    r_b: Floats  # the local borehole resistance, from both channels at one temperature to the wall
    r_12: Floats  # the delta circuit's resistance between the down and the up channel
    capacity_rate: Floats  # ṁ·c_p, W/K
    r_fp: Floats  # from the fluid to the outside of one pipe that touches the grout

    def effective_resistance(self, lengths: Floats) -> Floats:
        """The effective borehole resistance R_b* [knot, length], for a uniform wall temperature (Hellström 1991).

        It lies between the mean of inlet and outlet and the wall, and so includes the thermal short circuit:

            R_b* = R_b·η·coth η,    η = H/(ṁ·c_p)·√(1/(4·R_b²) + 1/(R_b·R_12)).

        `lengths` is H in m.
        """
        r_b = self.r_b[:, None]
        r_12 = self.r_12[:, None]
        eta = lengths / self.capacity_rate[:, None] * np.sqrt(0.25 / r_b**2 + 1 / (r_b * r_12))
        return np.asarray(r_b * eta / np.tanh(eta))


@lru_cache(maxsize=64)
def resistances(pipes: Pipes, radius: float, ground_conductivity: float, flow: float) -> Resistances:
    """The resistances of `pipes` in a borehole of `radius` in m, with a `flow` through the borehole in m³/s."""
    fluid = fluid_table(pipes.fluid)
    match pipes:
        case Coaxial():
            r_inner_film, r_film = _annulus_film_resistances(pipes, fluid, flow)
            films, conductances = _multipole_conductances(pipes, radius, ground_conductivity, r_film)
            inner = pipes.inner_pipe
            r_12 = _film_resistance(inner, fluid, flow) + _wall_resistance(inner) + r_inner_film
        case SingleU() | DoubleU():
            down = u_pipe_count(pipes)
            r_film = _film_resistance(pipes.pipe, fluid, flow / down)
            films, conductances = _multipole_conductances(pipes, radius, ground_conductivity, r_film)
            # Legs near the wall have a negative R_12, so it is the conductance that runs smoothly.
            r_12 = 1 / np.interp(r_film, films, -conductances[:, :down, down:].sum(axis=(1, 2)))
        case _:
            assert_never(pipes)
    return Resistances(
        r_b=np.interp(r_film, films, 1 / conductances.sum(axis=(1, 2))),
        r_12=r_12,
        capacity_rate=flow * fluid.heat_capacity,
        r_fp=r_film + _wall_resistance(outer_pipe(pipes)),
    )


def _film_resistance(pipe: Pipe, fluid: FluidTable, flow: float) -> Floats:
    """1/(2π·r·h) = 1/(π·k·Nu) [knot] on the inside of a round pipe that carries this `flow`.

    In turbulent flow, with the friction factor f of Colebrook and White (Gnielinski 2013),

        Nu = f/8·(Re − 1000)·Pr/(1 + 12.7·√(f/8)·(Pr^⅔ − 1)),    1/√f = −2·log₁₀(ε/3.7D + 2.51/(Re·√f)).

    Between laminar and turbulent flow, Nu is linear in Re.
    """
    diameter = 2 * pipe.inner_radius
    reynolds = 4 * flow * fluid.density / (np.pi * diameter * fluid.viscosity)
    prandtl = fluid.specific_heat * fluid.viscosity / fluid.conductivity
    inverse_root = np.full_like(reynolds, 7.0)  # 1/√f
    for _ in range(_COLEBROOK_ITERATIONS):
        viscous = 2.51 * inverse_root / np.maximum(reynolds, LAMINAR_BELOW)
        inverse_root = -2 * np.log10(ROUGHNESS / (3.7 * diameter) + viscous)
    eighth = 1 / (8 * inverse_root**2)  # f/8
    turbulent = eighth * (np.maximum(reynolds, _TURBULENT_ABOVE) - 1000) * prandtl
    turbulent /= 1 + 12.7 * np.sqrt(eighth) * (prandtl ** (2 / 3) - 1)
    share = np.interp(reynolds, [LAMINAR_BELOW, _TURBULENT_ABOVE], [0, 1])
    nusselt = (1 - share) * _LAMINAR_NUSSELT + share * turbulent
    return np.asarray(1 / (np.pi * fluid.conductivity * nusselt))


def _annulus_film_resistances(pipes: Coaxial, fluid: FluidTable, flow: float) -> Floats:
    """1/(2π·r·h) as [(on the inner pipe, on the outer pipe), knot], in an annulus that carries this `flow`."""
    from pygfunction.pipes import convective_heat_transfer_coefficient_concentric_annulus as film_coefficients

    radii = np.array([pipes.inner_pipe.diameter / 2, pipes.outer_pipe.inner_radius])
    properties = zip(fluid.viscosity, fluid.density, fluid.conductivity, fluid.specific_heat, strict=True)
    h = [film_coefficients(flow * rho, *radii, mu, rho, k, c_p, ROUGHNESS) for mu, rho, k, c_p in properties]
    return np.asarray(1 / (2 * np.pi * radii * h).T)


def _multipole_conductances(
    pipes: Pipes, radius: float, ground_conductivity: float, r_film: Floats
) -> tuple[Floats, Floats]:
    """A few film resistances that span `r_film`, and for each the matrix [pipe, pipe] that gives W/m from T_f − T_b.

    The resistances are almost linear in the film's, so these few solutions serve for all temperatures.
    """
    section = cross_section(pipes, radius, ground_conductivity)
    r_pipe = _wall_resistance(outer_pipe(pipes))
    films = np.linspace(r_film.min(), r_film.max() + 1e-9, _MULTIPOLE_SOLUTIONS)
    return films, np.array([section.conductances(film + r_pipe) for film in films.tolist()])


@dataclass(frozen=True)
class Interior:
    """Fluid, pipes and grout as a chain of nodes from the fluid out to the wall, per metre of borehole."""

    capacity: Floats  # [node + 1], J/m·K; the last belongs to the wall's own node
    conductance: Floats  # [node], W/m·K to the next


def interior_chain(pipes: Pipes, radius: float, r_b: float) -> Interior:
    """The interior of a borehole of `radius`, as one equivalent pipe in a ring of grout, with the resistance `r_b`.

    The equivalent pipe has the cross-section of all pipes together. The first node is the fluid, and the first link the
    pipes' walls. The rest of `r_b` is spread over three equal links through the grout, whose nodes are therefore spaced
    geometrically.
    """
    pipe = outer_pipe(pipes)
    pipe_count = len(pipe_centres(pipes))
    in_fluid = fluid_area(pipes) * float(fluid_table(pipes.fluid).heat_capacity.mean())
    if isinstance(pipes, Coaxial):
        in_fluid += _wall_area(pipes.inner_pipe) * pipes.inner_pipe.heat_capacity
    in_pipe_walls = pipe_count * _wall_area(pipe) * pipe.heat_capacity

    nodes_and_edges = np.geomspace(math.sqrt(pipe_count) * pipe.diameter / 2, radius, 2 * _INTERIOR_NODES - 1)
    edges = np.concatenate([nodes_and_edges[:1], nodes_and_edges[1::2], nodes_and_edges[-1:]])
    in_grout = np.pi * np.diff(edges**2) * pipes.grout.heat_capacity
    in_grout = np.maximum(in_grout, 1.0)  # an outer pipe may fill the borehole
    in_grout[0] += in_pipe_walls / 2

    r_pipes = min(_wall_resistance(pipe) / pipe_count, 0.9 * r_b)
    r_grout = np.full(_INTERIOR_NODES - 1, (r_b - r_pipes) / (_INTERIOR_NODES - 1))
    return Interior(
        capacity=np.append(in_fluid + in_pipe_walls / 2, in_grout),
        conductance=1 / np.append(r_pipes, r_grout),
    )
