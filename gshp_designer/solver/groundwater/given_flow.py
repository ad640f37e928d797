"""Groundwater flow that the project gives as each layer's Darcy velocity.

The flow is uniform within a layer, unless a zone in it has another hydraulic conductivity. The steady Darcy flow around
or through the zones is then solved in that layer alone.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.model import Project
from gshp_designer.project.site.ground import Edge, Edges, Ground, GroundZone, Layer
from gshp_designer.project.site.groundwater import Groundwater
from gshp_designer.solver.mesh.discretisation import running_boreholes
from gshp_designer.solver.mesh.general import aquifer_base
from gshp_designer.solver.mesh.grid import Grid, centres
from gshp_designer.text.messages import Message
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import METRE, METRE_PER_SECOND

_USUAL_GRADIENT = 1e-3  # stands in where a layer gives a velocity without a hydraulic conductivity
_BELOW_ANY_GRID = 1e5  # m


class FlowingLayer(NamedTuple):
    """A range of depth in which the same Darcy velocity holds far from any zone."""

    layer: Layer
    top: float  # m
    bottom: float
    velocity: tuple[float, float]  # m/s towards east and north


def flowing_layers(project: Project, scenario: Scenario) -> list[FlowingLayer]:
    """Where the flow is given. Under a computed aquifer, that is the regional flow along any deeper borehole."""
    ground = project.ground
    if project.groundwater:
        top = max(aquifer_base(project), project.groundwater.water_table_depth)
        bottom = max((borehole.bottom for borehole in running_boreholes(project, scenario)), default=0.0)
        velocity = project.regional_flow(ground.layers[-1])
        return [FlowingLayer(ground.layers[-1], top, bottom, velocity)] if bottom > top and any(velocity) else []
    depths = itertools.pairwise([*ground.layer_tops, _BELOW_ANY_GRID])
    found: list[FlowingLayer] = []
    previous = None
    for layer, (top, bottom) in zip(ground.layers, depths, strict=True):
        hydraulics = (layer.darcy_velocity, layer.hydraulic_conductivities)
        if any(layer.darcy_velocity) and hydraulics == previous:  # the water takes like layers for one
            found[-1] = found[-1]._replace(bottom=bottom)
        elif any(layer.darcy_velocity):
            found.append(FlowingLayer(layer, top, bottom, layer.darcy_velocity))
        previous = hydraulics
    return found


def given_flow(project: Project, scenario: Scenario, grid: Grid, areas: Floats) -> Floats:
    """The given flow in m³/s [axis, face], through the heat solver's faces of these `areas` [axis, face]."""
    across = np.zeros_like(areas)
    depths = centres(grid.z_edges)
    for flowing in flowing_layers(project, scenario):
        in_layer = (flowing.top <= depths) & (depths < flowing.bottom)
        is_computed = project.groundwater is not None
        zones = [_relative_zone(zone, flowing, is_computed) for zone in _zones_in(project.ground, flowing)]
        of_layer = _with_unit_conductivity(flowing.layer).hydraulic_conductivities
        if in_layer.any() and any(zone.hydraulic_conductivities != of_layer for zone in zones):
            across += _diverted_flow(project.ground, grid, flowing, zones).reshape(areas.shape)
        else:
            face_in_layer = np.repeat(np.pad(in_layer, 1), areas.shape[1] // (len(in_layer) + 2))
            across[:2] += grid.frame.rotate_to_grid(np.array(flowing.velocity))[:, None] * areas[:2] * face_in_layer
    return across


def given_flow_warnings(project: Project, scenario: Scenario) -> Iterator[Message]:
    """What had to be assumed about the flow: below the last layer's bottom, and at zones."""
    ground = project.ground
    last_layer = ground.layers[-1]
    if project.groundwater and last_layer.hydraulic_conductivity and aquifer_base(project) > ground.stated_bottom:
        yield Message(
            'A well that pumps reaches below the bottom of the last layer, "{layer}", at {bottom}. The aquifer is '
            "taken to go on down to {base}, for the whole site and the whole run. Give the layer its whole thickness, "
            "or shorten the screen.",
            layer=last_layer.name,
            bottom=Quantity(ground.stated_bottom, METRE),
            base=Quantity(aquifer_base(project), METRE),
        )
    for flowing in flowing_layers(project, scenario):
        if project.groundwater:
            yield Message(
                'Boreholes reach below the bottom of the last layer, "{layer}", at {bottom}. Its regional flow is '
                "taken to go on down to their ends, out of the wells' reach. If the aquifer ends there, add a tight "
                "layer under it; if not, give it its whole thickness.",
                layer=flowing.layer.name,
                bottom=Quantity(flowing.top, METRE),
            )
        else:
            yield from _zone_warnings(ground, flowing)


def _zone_warnings(ground: Ground, flowing: FlowingLayer) -> Iterator[Message]:
    """For the zones in a layer, where one of the two hydraulic conductivities is missing."""
    layer = flowing.layer
    for zone in _zones_in(ground, flowing):
        if zone.hydraulic_conductivity is None and not layer.hydraulic_conductivity:
            yield Message(
                'Zone "{zone}" lies in the groundwater flow of "{layer}", and neither has a hydraulic conductivity, '
                "so the water passes straight through. If the zone is tighter than the layer, give both theirs.",
                zone=zone.name,
                layer=layer.name,
            )
        elif zone.hydraulic_conductivity is None:
            yield Message(
                'Zone "{zone}" lies in the groundwater flow of "{layer}" and has no hydraulic conductivity, so it is '
                "taken as tight. Give it one if it is not.",
                zone=zone.name,
                layer=layer.name,
            )
        elif zone.hydraulic_conductivity and not layer.hydraulic_conductivity:
            yield Message(
                'Zone "{zone}" lies in the groundwater flow of "{layer}", which has no hydraulic conductivity. '
                "{assumed} is assumed to find how much water goes around the zone. Give the layer its own.",
                zone=zone.name,
                layer=layer.name,
                assumed=Quantity(_assumed_conductivity(zone, flowing), METRE_PER_SECOND, ".2g"),
            )


def _zones_in(ground: Ground, flowing: FlowingLayer) -> list[GroundZone]:
    return [zone for zone in ground.zones if zone.top < flowing.bottom and flowing.top < zone.bottom]


def _assumed_conductivity(zone: GroundZone, flowing: FlowingLayer) -> float:
    """The hydraulic conductivity in m/s of a layer that gives none. On a guess, no zone gets more flow than it."""
    return max(math.hypot(*flowing.velocity) / _USUAL_GRADIENT, zone.hydraulic_conductivity or 0.0)


def _with_unit_conductivity(layer: Layer) -> Layer:
    return layer.model_copy(update={"hydraulic_conductivity": 1.0})


def _relative_zone(zone: GroundZone, flowing: FlowingLayer, flow_is_computed: bool) -> GroundZone:
    """The part of the zone within the layer, with its hydraulic conductivity as a multiple of the layer's."""
    layer = flowing.layer
    changes = {"top": max(zone.top, flowing.top), "bottom": min(zone.bottom, flowing.bottom)}
    if flow_is_computed:  # and so is the zone's own
        changes["hydraulic_conductivity"] = 0.0
    elif zone.hydraulic_conductivity is None and not layer.hydraulic_conductivity:
        changes["hydraulic_conductivity"] = 1.0
        changes["hydraulic_ratio_y"] = layer.hydraulic_ratio_y
        changes["hydraulic_ratio_z"] = layer.hydraulic_ratio_z
    else:
        of_layer = layer.hydraulic_conductivity or _assumed_conductivity(zone, flowing)
        changes["hydraulic_conductivity"] = (zone.hydraulic_conductivity or 0.0) / of_layer
    return zone.model_copy(update=changes)


def _diverted_flow(ground: Ground, grid: Grid, flowing: FlowingLayer, zones: list[GroundZone]) -> Floats:
    """The steady flow in m³/s [axis, face] in the layer alone, among `zones` of relative hydraulic conductivity.

    The layer gets K = 1 m/s between two tight ones, so the gradient far from the zones equals its velocity.
    """
    # These are slow to import, and most projects have no zone.
    from gshp_designer.solver.groundwater.aquifer import Aquifer
    from gshp_designer.solver.groundwater.multigrid import Multigrid

    layer = _with_unit_conductivity(flowing.layer)
    layers = (
        layer.model_copy(update={"thickness": flowing.top, "hydraulic_conductivity": None}),
        layer.model_copy(update={"thickness": flowing.bottom - flowing.top}),
        layer.model_copy(update={"thickness": _BELOW_ANY_GRID, "hydraulic_conductivity": None}),
    )
    # Given flow passes the model's edges, whatever they say about computed flow.
    edges = Edges(**{side: Edge(at=edge.at) for side, edge in ground.edges if edge})
    ground = ground.model_copy(update={"layers": layers, "zones": tuple(zones), "edges": edges})
    east, north = flowing.velocity
    water = Groundwater(gradient=(east, north / layer.hydraulic_ratio_y), regime="steady")
    aquifer = Aquifer(ground, water, (), ground.stated_bottom, grid, 0.0)
    conductance = 1 / aquifer.links.resistance.sum(axis=0)
    driving_head = aquifer.links.driving_head
    heads = Multigrid(aquifer.network(conductance)).solve(-(aquifer.difference.T @ (conductance * driving_head)))
    return aquifer.on_faces(conductance * (aquifer.difference @ heads + driving_head))
