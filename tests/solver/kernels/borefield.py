"""A small borefield for the kernels of shells and fluid: 3 rows of 6 boreholes, with 12 nodes to a segment.

The reference steps each segment's nodes with the matrix exponential, and knows nothing of modes.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, expm

from gshp_designer.physics.fluids import FLUID_TEMPERATURES
from gshp_designer.project.series.schedule import STILL, Demand
from gshp_designer.solver.kernels.channels import STATE_ROWS, TRANSFER_ROWS, Channels
from gshp_designer.solver.kernels.circuits import FIRST_SERVICE_COLUMN, MEAN_FLUID, Circuits
from gshp_designer.solver.kernels.heat_pumps import SERVICES, HeatPumps
from gshp_designer.solver.kernels.modes import Modes
from gshp_designer.solver.kernels.steps import FluidNetwork, StepOutput, run_steps

SECONDS = 3600.0
NODES = 12
STEPS_PER_DAY = 3

# Borehole 5 is switched off. Boreholes 0 and 3 are alike, and 1 and 4 do not reach every row.
LENGTH = np.array([[4, 0, 3, 4, 2, 5], [11, 9, 11, 11, 11, 11], [27, 20, 13, 27, 0, 8]], float)
KIND = np.array([[0, 0, 0, 0, 1, 1], [1, 1, 1, 1, 1, 1], [0, 0, 1, 0, 0, 0]]).ravel()
R_B_STEADY = np.array([0.08, 0.11, 0.07, 0.08, 0.12, 0.1])
LOOPS = ([[2], [0, 3]], [[4], [1]])  # [circuit, loop, borehole]; the second circuit has an equal load
CIRCUIT = np.array([0, 1, 0, 0, 1, -1])
HALF_DELTA_T = np.array([6e-4, 9e-4])  # 1/(2·ṁ·c_p), K/W
R_FLOW_DEPENDENT = np.array([3e-4, 5e-4, 2e-4, 3e-4, 6e-4, 1e-4])  # K/W
COP = np.array([4.0 + 0.07 * FLUID_TEMPERATURES, 2.7 + 0.03 * FLUID_TEMPERATURES])  # heating, and hot water


@dataclass
class Chain:
    """The nodes of one kind of segment: C·du/dt = −K·u − q·(first node) + sink·q_to_grid."""

    conductivity: float
    heat_capacity: float
    wall_node: int

    def __post_init__(self):
        radii = 0.06 + np.append(0, np.geomspace(0.001, 3, NODES))
        edges = np.append(radii[0], np.sqrt(radii[1:] * radii[:-1]))
        self.radii = radii[:-1]
        self.area = np.pi * np.diff(edges**2)
        self.capacity = self.heat_capacity * self.area
        self.conductance = 2 * np.pi * self.conductivity / np.diff(np.log(radii))
        self.advective_loss = 0.3 * self.area * (np.arange(NODES) >= self.wall_node)
        self.sink = self.area / self.area.sum()

    @property
    def conduction(self):
        differences = np.eye(NODES) - np.eye(NODES, k=1)
        return differences.T @ np.diag(self.conductance) @ differences

    @cached_property
    def _propagator(self):
        """Over a step, for the nodes, their means in time, the load, its rise in a step, and q_to_grid."""
        rates = np.zeros((2 * NODES + 3, 2 * NODES + 3))
        rates[:NODES, :NODES] = -(self.conduction + np.diag(self.advective_loss)) / self.capacity[:, None]
        rates[0, -3] = -1 / self.capacity[0]
        rates[:NODES, -1] = self.sink / self.capacity
        rates[NODES : 2 * NODES, :NODES] = np.eye(NODES) / SECONDS
        rates[-3, -2] = 1 / SECONDS
        return expm(rates * SECONDS)

    def step(self, nodes, q_wall, power_ramp=0.0, q_to_grid=0.0):
        """The nodes at the end of a step, and their means over it."""
        start = np.concatenate([nodes, np.zeros(NODES), [q_wall - power_ramp, 2 * power_ramp, q_to_grid]])
        return (self._propagator @ start)[: 2 * NODES].reshape(2, NODES)

    @property
    def response(self):
        """m·K/W [(first node at the end, its mean, wall at the end), (per load, per ramp)]."""
        by_cause = [self.step(np.zeros(NODES), *load) for load in ((1, 0), (0, 1))]
        return -np.array([[end[0], mean[0], end[self.wall_node]] for end, mean in by_cause]).T

    @cached_property
    def eigenmodes(self):
        """The decay rates, and the matrix from amplitudes to nodes, whose first row is all ones."""
        rates, shapes = eigh(self.conduction + np.diag(self.advective_loss), np.diag(self.capacity))
        return rates, shapes / shapes[0]

    def steady_gain(self, shares):
        """Each mode's steady K per W/m that is given to the nodes in these `shares`."""
        nodes = np.linalg.solve(self.conduction + np.diag(self.advective_loss), shares)
        return np.linalg.solve(self.eigenmodes[1], nodes)


def make_chains(wall_node=0):
    return [Chain(1.5, 2.8e6, wall_node), Chain(2.2, 2.4e6, wall_node)]


def make_modes(chains, kinds):
    exponent = SECONDS * np.array([chain.eigenmodes[0] for chain in chains])
    decay = np.exp(-exponent)
    mean_decay = (1 - decay) / exponent
    steady = np.array([chain.steady_gain(np.eye(NODES)[0]) for chain in chains])
    firsts = np.flatnonzero(np.diff(kinds, prepend=-1))
    assert decay[:, 8:].max() < 1e-12
    return Modes(
        spans=np.column_stack([firsts, np.append(firsts[1:], len(kinds)), kinds[firsts]]),
        decay=decay,
        gain=(1 - decay) * steady,
        ramp_gain=(1 + decay - 2 * mean_decay) * steady,
        mean_decay=mean_decay,
        sink_gain=np.array([chain.steady_gain(chain.sink) for chain in chains]),
        slow_count=np.full(len(chains), 8),
        at_wall=np.array([chain.eigenmodes[1][chain.wall_node] for chain in chains]),
        has_interior=chains[0].wall_node > 0,
    )


def to_amplitudes(chains, kinds, nodes):
    """[node, segment] to [mode, segment]."""
    return np.column_stack([np.linalg.solve(chains[kind].eigenmodes[1], nodes[:, s]) for s, kind in enumerate(kinds)])


def over_knots(values, per_kelvin=0.0):
    """[knot, n]: the `values` at 10 °C, which grow by a share `per_kelvin`."""
    return np.exp(per_kelvin * (FLUID_TEMPERATURES[:, None] - 10)) * values


def make_heat_pumps(capacity=np.inf, cut_out=-np.inf, passive_limit=np.inf, active_cooling=False):
    return HeatPumps(
        cop=np.array([COP, COP]),
        capacity=np.full(2, float(capacity)),
        cut_out_temperature=np.full(2, float(cut_out)),
        passive_limit=np.full(2, float(passive_limit)),
        active_cooling=np.full(2, active_cooling),
        seer=np.full(2, 5.0),
    )


def make_network(chains, held=MEAN_FLUID, max_power=np.inf, per_kelvin=0.0):
    """`per_kelvin` is the share by which the fluid's resistances grow with its temperature."""
    boreholes = LENGTH.shape[1]
    length = LENGTH.sum(axis=0)
    circuits = Circuits(
        borehole=np.array([b for loops in LOOPS for loop in loops for b in loop]),
        in_order=False,
        in_series=np.array([b != loop[0] for loops in LOOPS for loop in loops for b in loop]),
        first_position=np.array([0, 3, 5]),
        loop_count=np.array([2.0, 2.0]),
        total_length=np.array([length[c == CIRCUIT].sum() for c in range(2)]),
        equal_load=np.array([False, True]),
        held_temperature=np.full(2, held),
        max_power=np.full(2, float(max_power)),
        half_delta_t_per_watt=over_knots(HALF_DELTA_T, per_kelvin).T.copy(),
        length=length,
        r_b_steady=R_B_STEADY,
        r_b_flow_dependent=over_knots(R_FLOW_DEPENDENT, per_kelvin),
        has_flow=True,
        fluid_temperature=np.full(2, 10.0),
    )
    no_table = over_knots(np.zeros(boreholes))
    workspace = np.zeros((TRANSFER_ROWS, LENGTH.size)), np.zeros((STATE_ROWS, boreholes))
    return FluidNetwork(
        length=LENGTH.ravel(),
        response=np.stack([chains[kind].response for kind in KIND], axis=2).copy(),
        circuit=CIRCUIT,
        common_fluid=CIRCUIT == 0,
        stores_heat=chains[0].wall_node > 0,
        circuits=circuits,
        heat_pumps=make_heat_pumps(),
        channels=Channels(np.zeros(boreholes), no_table, no_table, 0.5, *workspace),
    )


def make_demand(control, target, loads=(0.0, 0.0, 0.0)):
    """`control` and `target` are [step, circuit]."""
    control = np.array(control)
    return Demand(control != STILL, control, np.array(target, float), np.tile(np.array(loads), (*control.shape, 1)))


def run(chains, network, amplitudes, background, q_to_grid, demand, ice=None):
    """The output of the compiled time loop."""
    steps = len(demand.control)
    out = StepOutput(
        *np.empty((3, steps, LENGTH.shape[1])),
        circuit_values=np.zeros((steps, 2, FIRST_SERVICE_COLUMN + len(SERVICES))),
        ice=np.zeros((steps, 2)),
        q_wall_sum=np.empty(LENGTH.size),
        min_wall_temperature=np.empty((-(-steps // STEPS_PER_DAY), LENGTH.size)),
        segment_wall_temperature=np.empty((steps, LENGTH.size)),
        steps_per_day=STEPS_PER_DAY,
    )
    run_steps(make_modes(chains, KIND), network, amplitudes, background, q_to_grid, demand, out, ice)
    return out


def by_borehole(values):
    """The sums of length × `values` [..., segment] along each borehole."""
    return (np.reshape(values, (*np.shape(values)[:-1], *LENGTH.shape)) * LENGTH).sum(axis=-2)
