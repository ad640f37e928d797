"""The margin to frost at the walls of the borefield's own boreholes, read at the coldest point around each.

The solver gives the mean T_b around the wall. With the mean fluid temperature T_f, the coldest point lies at

    T_b − min(w_leg + w_flow, 1)·(T_b − T_f) − w_down·ΔT(z)/2.

The three weights come from `physics.borehole.coldest_point`: for the place next to a leg, for the downstream side in
flowing groundwater, and for the leg that leads down. ΔT(z) is the difference between the legs at the segment's top.
"""

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.coldest_point import downstream_share, leg_shares
from gshp_designer.physics.borehole.plumbing import Plumbing
from gshp_designer.physics.fluids import FLUID_TEMPERATURES
from gshp_designer.physics.ground.freezing import NEVER_FREEZES
from gshp_designer.solver.borehole.segment_materials import SegmentMaterials
from gshp_designer.solver.ice.partition import IceOwnership
from gshp_designer.solver.kernels.steps import StepOutput
from gshp_designer.solver.kernels.walls import frost_margins


class WallFrost:
    """How far the walls stay above their frost point. Arrays are [row, borehole].

    The frost point is the rock's `melting_point` in °C, or 0 °C in rock without a freezing curve.
    """

    def __init__(
        self, plumbing: Plumbing, ownership: IceOwnership, materials: SegmentMaterials, melting_point: Floats
    ) -> None:
        segments = ownership.segments
        pipes = plumbing.pipes
        frost_point = np.where(melting_point > NEVER_FREEZES, melting_point, 0.0)
        # The margin is a number even where the weather freezes all of the borefield, or none of it runs.
        counted = ownership.counted(frost_point)
        if not counted.any():
            counted = (segments.length > 0) & ownership.own
        if not counted.any():
            counted = segments.length > 0
        self._frost_point = np.where(counted, frost_point, -np.inf)
        self._radius = segments.radius
        self._r_b = plumbing.r_b_min[segments.project_index]
        self._grout_conductivity = pipes.grout.conductivity if pipes else materials.conductivity

        self._leg_weight = np.zeros_like(frost_point)  # w_leg
        self._drop_per_watt = np.zeros_like(frost_point)  # w_down·ΔT(z)/2, in K per W of the whole borehole
        # The legs differ by the heat that the fluid takes up below.
        share_below = np.cumsum(segments.length[::-1], axis=0)[::-1] / segments.length.sum(axis=0)
        # The multipole method is solved once for each pair of radius and conductivity, held as a complex number.
        cross_section = segments.radius + 1j * materials.conductivity
        for circuit in plumbing.circuits:
            if not (pipes and circuit.flow):
                continue
            half_delta_t_per_watt = np.interp(0.0, FLUID_TEMPERATURES, plumbing.half_delta_t_per_watt(circuit))
            in_circuit = counted & np.isin(segments.project_index, circuit.boreholes)
            for pair in np.unique(cross_section[in_circuit]).tolist():
                alike = in_circuit & (cross_section == pair)
                shares = leg_shares(pipes, radius=pair.real, ground_conductivity=pair.imag, flow=circuit.flow)
                self._leg_weight[alike] = shares.of_fluid
                self._drop_per_watt[alike] = shares.of_legs * half_delta_t_per_watt * share_below[alike]
        self.set_materials(materials)

    def set_materials(self, materials: SegmentMaterials) -> None:
        """Take the groundwater flow of these `materials`."""
        peclet = materials.speed * self._radius / materials.conductivity
        flow_weight = downstream_share(peclet, materials.conductivity, self._grout_conductivity, self._r_b)
        fluid_weight = np.minimum(self._leg_weight + flow_weight, 1)
        self._constants = np.array([self._frost_point, fluid_weight, self._drop_per_watt])

    def margins(self, out: StepOutput) -> Floats:
        """The minimum over the counted segments of the coldest point less the frost point, in K, for each step.

        It holds for the step's whole day. The day's minimum wall temperature, minimum fluid temperature and maximum
        power are taken to coincide, which errs on the cold side.
        """
        wall = out.min_wall_temperature.reshape(-1, *self._frost_point.shape)
        margins = np.empty(len(out.power))
        workspace = np.empty((3, len(self._radius)))
        frost_margins(self._constants, wall, out.fluid_temperature, out.power, out.steps_per_day, workspace, margins)
        return margins
