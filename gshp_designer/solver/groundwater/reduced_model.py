"""The heads' linear response to each pump, reduced to a few modes that step exactly from hour to hour.

The change h of the heads under one pump of the rate Q(t) obeys S·dh/dt + A·h = b·Q, where A is `Aquifer.network` and b
is what a unit rate adds to each node. The modes span the Laplace transform (A + s·S)⁻¹·b and its slope in s, at up to
one s per decade: a rational Krylov space. So the equations are solved a few times before a run, and not during it.

The modes φ are orthonormal under A + s₀·S, for the slowest s₀, and orthogonal under S. With h = Σ a·φ, each obeys

    m·da/dt + κ·a = g·Q,    where m = φᵀ·S·φ,  κ = 1 − s₀·m  and  g = φᵀ·b.

Over an hour Δt of constant Q, with x = κ·Δt/m and p = g·Q·Δt/m, that gives

    a′ = a·e⁻ˣ + p·(1 − e⁻ˣ)/x.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.special import exprel

from gshp_designer.arrays import Floats
from gshp_designer.project.base.dates import HOUR
from gshp_designer.solver.groundwater.multigrid import Multigrid, outflow
from gshp_designer.solver.kernels.networks import HeadModes, Network, step_head_modes
from gshp_designer.solver.stopping import stop_if_asked

_FASTEST_RATE = 3 / HOUR  # s, in 1/s
_MIN_NEW_PART = 1e-6  # of a vector's norm, for it to extend a basis
_MAX_RESIDUAL = 1e-3  # of a pump's inflow, at which a basis is good enough for a rate s
# Of the solver's residuals. The first solution is all that steady flow has. Later ones only have to point the way,
# since the modes are the best combination of them.
_FIRST_TOLERANCE = 1e-9
_TOLERANCE = 1e-5
_SLOPE_TOLERANCE = 1e-4


class ReducedHeadModel:
    """The modes of all pumps. A pump is a doublet, or a well with a rate of its own.

    Attributes:
        shapes: φ as [mode, node].
        pump: the one that drives each mode.
        stiffness: κ [mode].
        amplitudes: a [mode], at the end of the hours run so far.
    """

    def __init__(self, network: Network, storage: Floats, inflows: csr_array, seconds: float) -> None:
        """`network` is A, `storage` is S [node] and `inflows` is b [pump, node]. The run lasts `seconds`."""
        slowest = 0.5 / seconds
        bases = _krylov_bases(network, storage, inflows, slowest)
        self.pump = np.repeat(np.arange(len(bases)), [len(basis.vectors) for basis in bases])
        self.shapes: Floats = np.empty((len(self.pump), len(storage)))
        mass = np.empty(len(self.pump))
        gain = np.empty(len(self.pump))
        for pump in range(len(bases)):
            basis = bases.pop(0)  # which frees it once it is done
            own = slice(*np.searchsorted(self.pump, [pump, pump + 1]))
            eigenvalues, rotation = np.linalg.eigh(basis.mass)
            np.matmul(rotation.T, basis.vectors, out=self.shapes[own])
            mass[own] = np.maximum(eigenvalues, 1e-9)
            gain[own] = self.shapes[own] @ inflows[[pump]].toarray()[0]
        self.stiffness: Floats = np.maximum(1 - slowest * mass, 1e-12)
        self.amplitudes = np.zeros(len(mass))

        x = HOUR * self.stiffness / mass
        forcing = gain * HOUR / mass  # p/Q
        mean_decay = exprel(-x)  # (1 − e⁻ˣ)/x
        self._hour = HeadModes(
            pump=self.pump,
            decay=np.exp(-x),
            response=forcing * mean_decay,
            mean_decay=mean_decay,
            mean_response=forcing * np.where(x > 1e-6, (1 - mean_decay) / x, 0.5),
        )

    def run(self, rates: Floats) -> tuple[Floats, Floats]:
        """Step through `rates` in m³/s [hour, pump].

        Returns the amplitudes [hour, mode] at the hours' ends, and their mean [mode] over the whole time.
        """
        history = np.empty((len(rates), len(self.pump)))
        mean = np.empty(len(self.pump))
        step_head_modes(self._hour, rates, self.amplitudes, history, mean)
        self.amplitudes = history[-1]
        return history, mean

    def heads_after(self, hours: int, pump_count: int) -> Floats:
        """The change of the heads [pump, node] after so many `hours` at a unit rate of each pump alone."""
        decays = (self._hour.decay ** np.arange(hours)[:, None]).sum(axis=0)
        amplitudes = self._hour.response * decays
        is_own_mode = self.pump == np.arange(pump_count)[:, None]
        return np.asarray((amplitudes * is_own_mode) @ self.shapes)


class _Basis:
    """Heads that are orthonormal under A + s₀·S.

    Attributes:
        vectors: V as [vector, node].
        mass: V·S·Vᵀ.
    """

    def __init__(self, network: Network, storage: Floats, slowest: float) -> None:
        """`network` is A + s₀·S, `storage` is S, and `slowest` is s₀."""
        self._network = network
        self._storage = storage
        self._slowest = slowest
        self.vectors: Floats = np.zeros((0, len(storage)))
        self.mass: Floats = np.zeros((0, 0))

    def best_heads(self, rate: float, inflow: Floats) -> Floats:
        """The nearest that the basis comes to (A + s·S)⁻¹·`inflow`, for s = `rate`: Galerkin's approximation."""
        matrix = np.eye(len(self.mass)) + (rate - self._slowest) * self.mass
        return np.asarray(np.linalg.solve(matrix, self.vectors @ inflow) @ self.vectors)

    def extend(self, heads: Floats) -> None:
        """Add what is new in these `heads`, by Gram-Schmidt done twice."""
        carried = outflow(self._network, heads)
        length_before = math.sqrt(max(float(heads @ carried), 0))
        for _ in range(2):
            heads = heads - (self.vectors @ carried) @ self.vectors
            carried = outflow(self._network, heads)
        length = math.sqrt(max(float(heads @ carried), 0))
        if length > _MIN_NEW_PART * length_before:
            self.vectors = np.vstack([self.vectors, heads / length])
            self.mass = np.pad(self.mass, (0, 1))
            self.mass[-1] = self.mass[:, -1] = self.vectors @ (self._storage * self.vectors[-1])


def _krylov_bases(network: Network, storage: Floats, inflows: csr_array, slowest: float) -> list[_Basis]:
    """For each pump, a basis of its heads at all rates s from the `slowest` on."""

    def at_rate(rate: float) -> Network:
        return network._replace(leakage=network.leakage + rate * storage)

    at_slowest = at_rate(slowest)
    bases = [_Basis(at_slowest, storage, slowest) for _ in range(inflows.shape[0])]
    rates = np.geomspace(slowest, _FASTEST_RATE, math.ceil(math.log10(_FASTEST_RATE / slowest)) + 1)
    if not storage.any():  # steady flow is the same at every rate
        rates = rates[:1]
    for rate in rates:
        shifted = at_rate(rate)
        solver = None
        for pump, basis in enumerate(bases):
            stop_if_asked()
            inflow = inflows[[pump]].toarray()[0]
            heads = basis.best_heads(rate, inflow)
            if np.abs(inflow - outflow(shifted, heads)).sum() <= _MAX_RESIDUAL * np.abs(inflow).sum():
                continue
            solver = solver or Multigrid(shifted)
            heads = solver.solve(inflow, _TOLERANCE if len(basis.vectors) else _FIRST_TOLERANCE, guess=heads)
            basis.extend(heads)
            released = storage * heads  # the inflow whose heads are the slope in s
            basis.extend(solver.solve(released, _SLOPE_TOLERANCE, guess=basis.best_heads(rate, released)))
    if storage.any():
        for basis in bases:
            basis.extend(np.ones(len(storage)))  # with a uniform head in the basis, the water budget closes
    return bases
