"""How fast the water in a buried pipe takes the soil's temperature."""

import math

import numpy as np

from gshp_designer.physics.borehole.pipes import LAMINAR_BELOW
from gshp_designer.project.site.mixing import WATER_CONDUCTIVITY, WATER_HEAT_CAPACITY
from gshp_designer.project.site.soil import WaterPipe

_VISCOSITY = 1.14e-6  # m²/s, of water at 15 °C
_PRANDTL = 8.1  # likewise
_LAMINAR_NUSSELT = 3.66
_TURBULENT_FROM = 4000.0  # Reynolds number


def time_constants(pipe: WaterPipe, soil_conductivity: float) -> tuple[float, float]:
    """The minimum and maximum time τ = C_w·π·r_i²·R, in s, in which the water's difference to the soil falls to 1/e.

    The minimum holds while the soil at the pipe is undisturbed, as when little water is drawn. Then R is that of the
    film and the pipe's wall. The maximum holds under a steady flow, which has cooled the soil around the pipe, and adds
    the soil's resistance arcosh(depth/r_o)/2πk.

    The film has Nu = 3.66 in laminar flow and Dittus and Boelter's 0.023·Re^0.8·Pr^0.4 from Re = 4000, and is linear
    in Re between the two.
    """
    outer_radius = pipe.diameter / 2
    inner_radius = outer_radius - pipe.wall
    reynolds = 2 * inner_radius * pipe.velocity / _VISCOSITY
    turbulent_nusselt = 0.023 * max(reynolds, _TURBULENT_FROM) ** 0.8 * _PRANDTL**0.4
    nusselt = float(np.interp(reynolds, [LAMINAR_BELOW, _TURBULENT_FROM], [_LAMINAR_NUSSELT, turbulent_nusselt]))
    r_film = 1 / (math.pi * WATER_CONDUCTIVITY * nusselt)
    r_wall = math.log(outer_radius / inner_radius) / (2 * math.pi * pipe.conductivity)
    r_soil = math.acosh(pipe.depth / outer_radius) / (2 * math.pi * soil_conductivity)
    capacity = WATER_HEAT_CAPACITY * math.pi * inner_radius**2
    return capacity * (r_film + r_wall), capacity * (r_film + r_wall + r_soil)
