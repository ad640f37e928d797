"""The heat capacities and conductances of cells whose properties all differ.

Arrays are flat over the padded grid [level + 2, y + 2, x + 2]: the cells, inside one layer of boundary cells that
have no volume. The next cell along an axis (x, y, z) lies `strides[axis]` further on. Arrays over faces are
[axis, face], and a face has the index of the cell behind it.
"""

import copy
import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gshp_designer.arrays import Bools, Floats, Ints, Singles
from gshp_designer.project.analysis.numerics import Weighting
from gshp_designer.project.site.ground import Ground
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.solver.kernels.dispersion import CrossDispersion, add_dispersion_to_faces, dispersion_tensor
from gshp_designer.solver.kernels.transport import TransportCoefficients
from gshp_designer.solver.mesh.faces import CENTRAL_PECLET, conduction_share
from gshp_designer.solver.mesh.grid import Grid
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.text.messages import Message

X, Y, Z = range(3)
"""The axes, as rows of arrays over faces. Z runs down."""

_DISPERSIVITY_PER_METRE = 0.1  # of the distance from the source: the usual rule for field-scale dispersivity
_NEGLIGIBLE_VERTICAL_FLOW = 1e-4  # any cell's Courant number along z, over the mean of all in plan
_NO_DISPERSION_WITHIN = 2.0  # m around a borehole, where the flow is taken as uniform


class FaceFluxes(NamedTuple):
    """The flow of water through the cells, in m³/s."""

    across: Floats  # [axis, face], positive along the axis
    inflow: Floats  # [cell], from wells, rivers and recharge
    outflow: Floats  # [cell], to wells and rivers


class BoundaryFaces(NamedTuple):
    """The faces on the grid's two sides along one axis. Arrays are [boundary face]."""

    face: Ints
    inner: Ints  # the cell inside
    outer: Ints  # the boundary cell
    inward: Floats  # 1 where the axis points into the grid, else −1


class Workspace(NamedTuple):
    """The arrays that one field's step works in."""

    gain: Floats  # [cell]
    advected: Floats  # [cell]: the part of that from advection and the sources
    lead: Floats  # [cell]; zero between steps
    slopes: Singles  # these two are for `cross_flows`
    cross_flows: Singles


def flat(values: NDArray[Any]) -> NDArray[Any]:
    """Values [level, y, x] as a flat array over the padded grid, with zeros in the boundary cells."""
    return np.pad(values, 1).ravel()


class CellCoefficients:
    """The geometry and the materials of the cells, from which `assemble` makes the coefficients for one flow.

    A face of area A between two cells of widths Δ and conductivities k conducts

        G = A/(Δ_behind/2k_behind + Δ_ahead/2k_ahead)    in W/K.

    Attributes:
        shape: that of the padded grid.
        volume, capacity: m³ and J/K [cell]; zero in the boundary cells.
        per_capacity: K/J [cell]; zero there too.
        area: m² [axis, face].
        conducts: [axis, face], whether heat is conducted across it. An insulated side clears it.
        uses_limiter: [cell], 1 where advection takes the flux limiter's face values and 0 where it is upwind.
        flowing: the range of flat indices of the levels in which water moves.
        cross_dispersion: the off-diagonal terms of dispersion, if there is any.
    """

    def __init__(self, ground: Ground, grid: Grid, rocks: Ints, weighting: Weighting) -> None:
        """`rocks` [level, y, x] numbers each cell's material in `ground.rocks`."""

        def in_cells(by_rock: list[float]) -> Floats:
            return flat(np.array(by_rock)[rocks])

        self.shape = tuple(count + 2 for count in grid.shape)
        self.level_size = self.shape[1] * self.shape[2]
        self.strides = np.array([1, self.shape[2], self.level_size])
        self._weighting = weighting
        widths = np.diff(grid.x_edges), np.diff(grid.y_edges)[:, None], np.diff(grid.z_edges)[:, None, None]
        widths_by_axis = np.array([flat(np.broadcast_to(width, grid.shape)) for width in widths])
        self.volume = widths_by_axis.prod(axis=0)
        self.capacity = self.volume * in_cells([rock.heat_capacity for rock in ground.rocks])
        self.per_capacity = 1 / np.where(self.capacity > 0, self.capacity, np.inf)

        by_face = (3, len(self.volume))
        self.area = np.zeros(by_face)
        self.conducts = np.zeros(by_face, bool)
        self._conductance = np.zeros(by_face, np.float32)  # G
        self._inverse_distance = np.zeros(by_face, np.float32)  # 1/m between the centres on both sides
        self.boundaries: list[BoundaryFaces] = []  # [axis]
        for axis in (X, Y, Z):
            self._add_faces(axis, widths_by_axis[axis], in_cells([rock.conductivities[axis] for rock in ground.rocks]))

        longitudinal = in_cells([rock.longitudinal_dispersivity for rock in ground.rocks])
        transverse = in_cells([rock.transverse_dispersivity for rock in ground.rocks])
        self._dispersivity = np.array([longitudinal, transverse], np.float32)
        self.cross_dispersion: CrossDispersion | None = None
        self._hybrid_cells = np.zeros(0, int)
        self.uses_limiter = flat(np.full(grid.shape, 1.0 if weighting == "flux_limiter" else 0.0))
        self.flowing = (0, 0)
        self._per_thread = threading.local()

    def _add_faces(self, axis: int, width: Floats, conductivity: Floats) -> None:
        """Fill in the faces along one axis, from the cells' `width` and `conductivity` along it."""
        stride = self.strides[axis]

        def ahead(values: NDArray[Any]) -> NDArray[Any]:
            return np.roll(values, -stride)

        is_cell = self.volume > 0
        face = np.flatnonzero(is_cell != ahead(is_cell))
        points_outward = is_cell[face]
        self.boundaries.append(
            BoundaryFaces(
                face=face,
                inner=np.where(points_outward, face, face + stride),
                outer=np.where(points_outward, face + stride, face),
                inward=np.where(points_outward, -1.0, 1.0),
            )
        )
        exists = is_cell | ahead(is_cell)
        cross_section = self.volume / np.where(is_cell, width, 1)
        half_resistance = width / 2 / np.where(is_cell, conductivity, 1)
        self.area[axis] = np.maximum(cross_section, ahead(cross_section))
        self.conducts[axis] = exists
        self._conductance[axis, exists] = self.area[axis, exists] / (half_resistance + ahead(half_resistance))[exists]
        self._inverse_distance[axis, exists] = 2 / (width + ahead(width))[exists]

    def for_borehole_heat(self, in_borefield: Bools, distance: Floats) -> "CellCoefficients":
        """The same cells, as the boreholes' heat meets them. Arrays are [level, y, x].

        The cells `in_borefield` use the hybrid weighting, to which the shells are calibrated. Dispersion comes from
        differences in speed that the water has met on its way, so it grows with the `distance` (m) from a borehole.
        """
        other = copy.copy(self)
        other._hybrid_cells = np.flatnonzero(flat(in_borefield))
        other.uses_limiter = np.where(flat(in_borefield), 0.0, self.uses_limiter)
        max_dispersivity = _DISPERSIVITY_PER_METRE * flat(distance - _NO_DISPERSION_WITHIN).clip(0)
        developed = np.minimum(max_dispersivity / self._dispersivity.max(axis=0).clip(1e-9), 1)
        other._dispersivity = (self._dispersivity * developed).astype(np.float32)
        other._per_thread = threading.local()
        return other

    def darcy_velocity_at(self, across: Floats, cells: tuple[Ints, Ints, Ints], position: Floats) -> Floats:
        """The Darcy velocity in m/s [..., (x, y)] for the flow `across` the faces, at points in these `cells`.

        `position` [..., 2] runs from 0 to 1 across a cell. The velocity is interpolated between the cell's own two
        faces, and so never reaches into a tight neighbour.
        """
        cell = np.ravel_multi_index([index + 1 for index in cells], self.shape)
        components = []
        for axis in (X, Y):
            weight = position[..., axis]
            flow = weight * across[axis, cell] + (1 - weight) * across[axis, cell - self.strides[axis]]
            components.append(flow / self.area[axis, cell])
        return np.stack(components, axis=-1)

    def _at_surface(self, by_face: NDArray[Any]) -> NDArray[Any]:
        """A view [y, x] of the faces on top of the first level."""
        return np.asarray(by_face[Z].reshape(self.shape)[0, 1:-1, 1:-1])

    def surface_resistance(self) -> Floats:
        """m²K/W [y, x] from the boundary cells above to the centres of the top level."""
        return np.asarray(self._at_surface(self.area) / self._at_surface(self._conductance))

    def set_surface_resistance(self, resistance: Floats) -> None:
        """Replace the `surface_resistance`. It takes effect with the next `assemble`."""
        self._at_surface(self._conductance)[:] = self._at_surface(self.area) / resistance

    def workspace(self) -> Workspace:
        """The calling thread's. Each has its own, as fields step side by side."""
        if not hasattr(self._per_thread, "workspace"):
            slope_count = self.cross_dispersion.per_metre.shape[1] if self.cross_dispersion else 0
            by_cell = np.zeros((3, len(self.volume)))
            self._per_thread.workspace = Workspace(*by_cell, *np.zeros((2, 3, slope_count), np.float32))
        workspace: Workspace = self._per_thread.workspace
        return workspace

    def assemble(self, fluxes: FaceFluxes, levels: slice) -> TransportCoefficients:
        """The coefficients of heat transport with these `fluxes` of water, which moves in these `levels`."""
        self.flowing = ((levels.start + 1) * self.level_size, (levels.stop + 1) * self.level_size)
        flowing = slice(*self.flowing)
        flow = np.zeros(self.area.shape, np.float32)  # W/K
        np.multiply(fluxes.across[:, flowing], WATER_HEAT_CAPACITY, out=flow[:, flowing])
        is_level = self._is_level(flow)
        if is_level:
            flow[Z] = 0
        conductance = self._conductance * self.conducts
        if self._dispersivity[:, flowing].any():
            self._add_dispersion(conductance, flow)
        for axis in (X, Y, Z):
            along = flow[axis]
            stride = self.strides[axis]
            cells = self._hybrid_cells
            # A face takes the weighting of the cell upstream of it.
            hybrid_faces = np.append(cells[along[cells] > 0], cells[along[cells - stride] < 0] - stride)
            _apply_weighting(conductance[axis], along, hybrid_faces, "hybrid")
            if self._weighting != "flux_limiter":
                is_other = along != 0
                is_other[hybrid_faces] = False
                _apply_weighting(conductance[axis], along, np.flatnonzero(is_other), self._weighting)
        inflow = WATER_HEAT_CAPACITY * fluxes.inflow
        outflow = WATER_HEAT_CAPACITY * fluxes.outflow
        return TransportCoefficients(self.strides, self.capacity, conductance, flow, inflow, outflow, is_level)

    def _is_level(self, flow: Singles) -> bool:
        """Whether all `flow` [axis, face] along z is as slight as the errors that the heads' solver leaves."""
        flowing = slice(*self.flowing)
        per_capacity = self.per_capacity[flowing]
        in_plan = (np.abs(flow[X, flowing]) + np.abs(flow[Y, flowing])) * per_capacity
        along_z = np.abs(flow[Z, flowing]) * per_capacity
        return bool(along_z.max(initial=0) * len(in_plan) <= _NEGLIGIBLE_VERTICAL_FLOW * in_plan.sum())

    def _add_dispersion(self, conductance: Singles, flow: Singles) -> None:
        """Add Scheidegger's tensor, C_w·(α_T·|v|·δ_ij + (α_L − α_T)·v_i·v_j/|v|), to the faces.

        Its diagonal goes into `conductance`, and the rest into `cross_dispersion`.
        """
        first, last = self.flowing
        above = first - self.level_size
        count = last + self.level_size - above
        cross = self.cross_dispersion
        if cross is None or (cross.first, cross.per_metre.shape[1]) != (above, count):
            per_metre = self._inverse_distance[:, above : above + count].copy()
            self.cross_dispersion = cross = CrossDispersion(above, np.zeros((3, 2, count), np.float32), per_metre)
            self._per_thread = threading.local()
        tensor = dispersion_tensor(flow, self.area, self._dispersivity, self.strides, first, last)
        add_dispersion_to_faces(tensor, self.area, self.strides, conductance, cross)


def _apply_weighting(conductance: Singles, flow: Singles, faces: Ints, weighting: Weighting) -> None:
    """Multiply the `conductance` of these `faces` by Patankar's A(|Pe|), where Pe = flow/conductance."""
    peclet = np.abs(flow[faces], dtype=float) / np.where(conductance[faces] > 0, conductance[faces], np.inf)
    if weighting == "central" and peclet.max(initial=0) > CENTRAL_PECLET:
        raise SimulationError(
            Message(
                "central weighting oscillates beyond a cell Péclet number of {limit:g}, and here it is {peclet:.3g}. "
                "Choose another weighting or finer cells.",
                limit=CENTRAL_PECLET,
                peclet=float(peclet.max()),
            )
        )
    conductance[faces] *= conduction_share(weighting, peclet)
