"""Boreholes in series, with every leg solved along finite line segments. It shares no code with the solver.

pygfunction gives the pipes' response to each segment's wall, and the segments' response to each other.
"""

import numpy as np
import pygfunction as gt
from scipy.interpolate import interp1d

from tests.references import by_pygfunction

_SEGMENTS = 12


def string_of_boreholes(holes, exchanger, rock, surface, gradient, fluid_temperature, hours, watts=None, inlet=None):
    """Rows of inlet, outlet and power at the `hours`, for a constant power in `watts` or a constant `inlet`.

    The undisturbed ground has the temperature of the `surface`, and warms by `gradient` K/m.
    """
    conductivity = rock["conductivity"]
    ratios = gt.utilities.segment_ratios(_SEGMENTS)
    models = [by_pygfunction.pipe_model(exchanger, hole, conductivity, fluid_temperature) for hole in holes]
    segments = [segment for model in models for segment in model.b.segments(_SEGMENTS, ratios)]
    lengths = np.array([segment.H for segment in segments])
    undisturbed = surface + gradient * np.array([segment.D + segment.H / 2 for segment in segments])
    count = len(segments)

    # Each segment's W are linear in the string's inlet temperature and in all walls.
    fluid, mass_flow = by_pygfunction.glycol(exchanger, fluid_temperature)
    entering = np.eye(count + 1)[0]
    extraction = np.zeros((count, count + 1))
    for number, model in enumerate(models):
        own = np.arange(_SEGMENTS) + number * _SEGMENTS
        by_inlet, by_wall = model.coefficients_borehole_heat_extraction_rate(mass_flow, fluid.cp, _SEGMENTS, ratios)
        extraction[own] = by_inlet * entering
        extraction[np.ix_(own, own + 1)] += by_wall
        entering = entering + extraction[own].sum(axis=0) / (mass_flow * fluid.cp)

    ages = 3600 * np.geomspace(np.diff(hours, prepend=0).min() / 1.01, hours[-1] * 1.01, 25)
    diffusivity = conductivity / rock["heat_capacity"]
    table = gt.heat_transfer.finite_line_source(ages, diffusivity, segments, segments, approximation=True)
    response = interp1d(np.log(ages), table / (2 * np.pi * conductivity * lengths[:, None]), kind="cubic")

    starts, changes, drawn, rows = np.append(0, hours), [], np.zeros(count), []
    for step, hour in enumerate(hours):
        kelvin_per_watt = response(np.log(3600 * (hour - starts[: step + 1])))
        latest = kelvin_per_watt[:, :, -1]
        earlier = sum(kelvin_per_watt[:, :, n] @ change for n, change in enumerate(changes))
        walls = np.eye(count + 1)[1:] + latest @ extraction
        condition = np.eye(count + 1)[0] if watts is None else extraction.sum(axis=0)
        known = np.append(inlet if watts is None else watts, undisturbed - earlier + latest @ drawn)
        temperatures = np.linalg.solve(np.vstack([condition, walls]), known)
        changes.append(extraction @ temperatures - drawn)
        drawn = drawn + changes[-1]
        rows.append((temperatures[0], entering @ temperatures, drawn.sum()))
    return np.array(rows)
