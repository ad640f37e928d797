"""Groundwater heads: the multigrid solver's work on a network of conductances, and the hours of the pumps' modes.

With the heads h, the flow out of node i is (A·h)ᵢ = leakageᵢ·hᵢ + Σⱼ cᵢⱼ·(hᵢ − hⱼ). The matrix splits into its diagonal
and its two triangles, A = D − L − Lᵀ. Only L is stored, so each link is read once in a sweep.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gshp_designer.arrays import Floats, Ints
from gshp_designer.solver.kernels.compiling import lean_kernel


class Network(NamedTuple):
    """Nodes, and the links from each to those of a lower number, as compressed sparse rows."""

    starts: NDArray[np.uint32]  # [node + 1]: where each node's links begin
    neighbours: NDArray[np.uint32]  # [link]
    conductance: Floats  # c [link], m²/s
    leakage: Floats  # [node], m²/s to a head of zero


class HeadModes(NamedTuple):
    """What an hour does to the amplitudes of `ReducedHeadModel`. Arrays are [mode]."""

    pump: Ints  # the one that drives it
    decay: Floats  # the amplitude at the hour's end, per unit of that at its start
    response: Floats  # and per m³/s of the pump
    mean_decay: Floats  # the same two for the hour's mean
    mean_response: Floats


@lean_kernel
def step_head_modes(modes: HeadModes, rates: Floats, start: Floats, history: Floats, mean: Floats) -> None:
    """Step the amplitudes from `start` [mode] through the `rates` in m³/s [hour, pump].

    Writes their `history` [hour, mode] at the hours' ends, and their `mean` [mode] over the whole time.
    """
    for mode in range(len(start)):
        amplitude = start[mode]
        total = 0.0
        for hour in range(len(rates)):
            rate = rates[hour, modes.pump[mode]]
            total += modes.mean_decay[mode] * amplitude + modes.mean_response[mode] * rate
            amplitude = modes.decay[mode] * amplitude + modes.response[mode] * rate
            history[hour, mode] = amplitude
        mean[mode] = total / len(rates)


@lean_kernel
def outflow(network: Network, heads: Floats, out: Floats) -> None:
    """Write A·`heads` into `out`."""
    starts, neighbours, conductance, leakage = network
    for i in range(len(heads)):
        total = leakage[i] * heads[i]
        for link in range(starts[i], starts[i + 1]):
            j = neighbours[link]
            flow = conductance[link] * (heads[i] - heads[j])
            total += flow
            out[j] -= flow
        out[i] = total


@lean_kernel
def sweep_forward(network: Network, per_diagonal: Floats, inflow: Floats, heads: Floats, residual: Floats) -> None:
    """A Gauss-Seidel sweep from zero: writes h = (D − L)⁻¹·`inflow`, and the `residual` Lᵀ·h that it leaves."""
    starts, neighbours, conductance, _ = network
    for i in range(len(heads)):
        total = inflow[i]
        for link in range(starts[i], starts[i + 1]):
            total += conductance[link] * heads[neighbours[link]]
        head = total * per_diagonal[i]
        heads[i] = head
        residual[i] = 0.0
        for link in range(starts[i], starts[i + 1]):
            residual[neighbours[link]] += conductance[link] * head


@lean_kernel
def sweep_backward(network: Network, per_diagonal: Floats, inflow: Floats, heads: Floats) -> None:
    """A Gauss-Seidel sweep from the last node to the first: h′ = (D − Lᵀ)⁻¹·(`inflow` + L·h). Overwrites `inflow`."""
    starts, neighbours, conductance, _ = network
    for node in range(len(heads) - 1, -1, -1):
        i = np.uint64(node)
        links = range(starts[i], starts[node + 1])
        total = 0.0
        for link in links:
            total += conductance[link] * heads[neighbours[link]]
        head = (inflow[i] + total) * per_diagonal[i]
        heads[i] = head
        for link in links:
            inflow[neighbours[link]] += conductance[link] * head


@lean_kernel
def pair_nodes(network: Network, diagonal: Floats, max_quality: float, pair: Ints) -> int:
    """Join each node with its best free neighbour, and return the number of pairs. A node may stay alone.

    `pair` [node] comes as −1, and gets the pairs' numbers, the last node's first. The two-grid condition number of a
    pair is about (Napov and Notay 2012)

        μ = (dᵢ ∥ dⱼ)/(cᵢⱼ + leakageᵢ ∥ leakageⱼ),    a ∥ b = a·b/(a + b),

    for the `diagonal` d that the sweeps work with. The best pair has the least μ, and none has over `max_quality`.
    """
    starts, neighbours, conductance, leakage = network
    count = 0
    for i in range(len(pair) - 1, -1, -1):
        if pair[i] >= 0:
            continue
        partner = np.int64(i)
        best = max_quality
        for link in range(starts[i], starts[i + 1]):
            j = np.int64(neighbours[link])
            if pair[j] < 0:
                coupling = conductance[link] + 1 / (1 / leakage[i] + 1 / leakage[j])
                quality = 1 / (coupling / diagonal[i] + coupling / diagonal[j])
                if quality < best:
                    partner = j
                    best = quality
        pair[i] = count
        pair[partner] = count
        count += 1
    return count
