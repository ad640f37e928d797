"""The linear solver for groundwater heads: conjugate gradients, preconditioned by aggregation multigrid (Notay 2010).

A coarser network joins up to four strongly linked nodes into one, and adds up their links. It so follows flat cells,
anisotropy and tight ground by itself. It has a quarter of the nodes and no more links to each, so all the networks
together take little time to build and little memory. One head for four nodes is a crude correction, which two steps of
conjugate gradients on each coarser network make up for (the K-cycle).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels import networks
from gshp_designer.solver.kernels.networks import Network
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.solver.stopping import stop_if_asked
from gshp_designer.text.messages import Message

_DIAGONAL_SHIFT = 1e-14  # gives a lens that touches no fixed head a head of its own
_MAX_QUALITY = 8.0  # see `pair_nodes`
_PAIRINGS = 2  # from one network to the next
_MAX_DIRECT_NODES = 2000
_MIN_COARSENING = 1.2  # the ratio of nodes below which a coarser network is not worth having
_MIN_COARSENING_FOR_TWO_STEPS = 2.5  # below which the work would grow from network to network
_MAX_ITERATIONS = 400


def network_of(ends: NDArray[np.integer], conductance: Floats, leakage: Floats) -> Network:
    """The network of links between the nodes `ends` [2, link]. Parallel links add up, and loops are left out."""
    is_link = ends[0] != ends[1]
    nodes = np.maximum(*ends)[is_link].astype(np.int32), np.minimum(*ends)[is_link].astype(np.int32)
    links = csr_array((conductance[is_link], nodes), (len(leakage), len(leakage)))
    return Network(links.indptr.astype(np.uint32), links.indices.astype(np.uint32), links.data.copy(), leakage)


def outflow(network: Network, heads: Floats) -> Floats:
    """A·h: the m³/s that leave each node at these `heads` in m."""
    out = np.empty(len(heads))
    networks.outflow(network, heads, out)
    return out


def _link_matrix(network: Network) -> csr_array:
    """L, the conductances as [node, node of a lower number]."""
    rows = network.conductance, network.neighbours.view(np.int32), network.starts.view(np.int32)
    return csr_array(rows, (len(network.leakage), len(network.leakage)))


def _diagonal(network: Network) -> Floats:
    links = _link_matrix(network)
    ones = np.ones(len(network.leakage))
    return np.asarray(network.leakage + links @ ones + ones @ links)


def _summed(group: Ints, values: Floats) -> Floats:
    """The sums of the nodes' `values` in each `group` [node]."""
    return np.asarray(np.bincount(group, values), float)


def _coarsened(network: Network, diagonal: Floats) -> tuple[Network, Ints]:
    """The next coarser network, and each node's number in it."""
    coarse_node = np.arange(len(diagonal))
    for _ in range(_PAIRINGS):
        stop_if_asked()
        pair = np.full(len(diagonal), -1)
        count = networks.pair_nodes(network, diagonal, _MAX_QUALITY, pair)
        pair = count - 1 - pair  # in the order of the nodes, which the sweeps need to be fast
        ends = np.array([np.repeat(pair, np.diff(network.starts)), pair[network.neighbours]], np.int32)
        network = network_of(ends, network.conductance, _summed(pair, network.leakage))
        diagonal = _summed(pair, diagonal)
        coarse_node = pair[coarse_node]
    return network, coarse_node


class _Level(NamedTuple):
    """One network of the hierarchy, other than the coarsest."""

    network: Network
    per_diagonal: Floats  # [node], s/m²
    coarse_node: Ints  # [node], its number in the next network


class Multigrid:
    """Solves one network's balance A·h = inflow, for any number of inflows."""

    def __init__(self, network: Network) -> None:
        self._network = network
        network = network._replace(leakage=network.leakage + _DIAGONAL_SHIFT * _diagonal(network) + 1e-30)
        diagonal = _diagonal(network)
        self._levels: list[_Level] = []
        while len(diagonal) > _MAX_DIRECT_NODES:
            coarse, coarse_node = _coarsened(network, diagonal)
            if len(diagonal) < _MIN_COARSENING * len(coarse.leakage):
                break
            self._levels.append(_Level(network, 1 / diagonal, coarse_node))
            network = coarse
            diagonal = _diagonal(network)
        links = _link_matrix(network)
        matrix = (diags_array(diagonal) - links - links.T).tocsc()
        self._coarsest = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def solve(self, inflow: Floats, tolerance: float = 1e-9, guess: Floats | None = None) -> Floats:
        """The heads in m at which the `inflow` (m³/s) is carried away, to a relative residual of `tolerance`."""
        heads = np.zeros(len(inflow)) if guess is None else guess.copy()
        residual = inflow - outflow(self._network, heads)
        if not self._improve(self._network, 0, heads, residual, tolerance * np.linalg.norm(inflow), _MAX_ITERATIONS):
            raise SimulationError(
                Message(
                    "the groundwater's heads do not converge. Check that water can leave where it enters, "
                    "or remove the hydraulic conductivity of nearly tight ground."
                )
            )
        return heads

    def _improve(
        self, network: Network, depth: int, heads: Floats, residual: Floats, max_residual: float, steps: int
    ) -> bool:
        """Take up to so many `steps` of flexible conjugate gradients, which change `heads` and their `residual`.

        Returns whether the residual's norm has come down to `max_residual`.
        """
        last = None  # the last step's direction, its outflow, and the product of both
        for _ in range(steps):
            if np.linalg.norm(residual) <= max_residual:
                return True
            stop_if_asked()
            direction = self._cycle(depth, residual)
            if last:
                last_direction, last_carried, last_energy = last
                direction -= (direction @ last_carried) / last_energy * last_direction
            carried = outflow(network, direction)
            energy = direction @ carried
            if not energy > 0:
                return False
            length = (direction @ residual) / energy
            heads += length * direction
            residual -= length * carried
            last = direction, carried, energy
        return bool(np.linalg.norm(residual) <= max_residual)

    def _cycle(self, depth: int, inflow: Floats) -> Floats:
        """Approximate heads for an `inflow` into the network at this `depth` of the hierarchy."""
        if depth == len(self._levels):
            return np.asarray(self._coarsest.solve(inflow))
        network, per_diagonal, coarse_node = self._levels[depth]
        heads = np.empty(len(inflow))
        residual = np.empty(len(inflow))
        networks.sweep_forward(network, per_diagonal, inflow, heads, residual)
        coarse_inflow = _summed(coarse_node, residual)
        if depth + 1 == len(self._levels):
            correction = self._cycle(depth + 1, coarse_inflow)
        else:
            correction = np.zeros(len(coarse_inflow))
            steps = 2 if len(inflow) >= _MIN_COARSENING_FOR_TWO_STEPS * len(coarse_inflow) else 1
            self._improve(self._levels[depth + 1].network, depth + 1, correction, coarse_inflow, 0.0, steps)
        heads += correction[coarse_node]
        residual[:] = inflow
        networks.sweep_backward(network, per_diagonal, residual, heads)
        return heads
