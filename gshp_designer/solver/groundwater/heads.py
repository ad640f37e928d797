"""The groundwater's heads and flows, as the sum of three parts: h = natural + pumps' linear response + correction.

- The natural heads are steady, under the regional gradient, the edges, recharge and rivers. They are solved once.
- The pumps' response is linear, and steps in the modes of `ReducedHeadModel`.
- The correction covers all that is not linear: the saturated thickness, perched rivers, ice, viscosity and buoyancy.
  It stores no water, and is solved again only once the flow that it gives is noticeably off.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gshp_designer.arrays import Floats
from gshp_designer.project.site.groundwater import Groundwater
from gshp_designer.solver.groundwater.aquifer import BEHIND, RIVER, Aquifer
from gshp_designer.solver.groundwater.multigrid import Multigrid
from gshp_designer.solver.groundwater.reduced_model import ReducedHeadModel
from gshp_designer.solver.heat.coefficients import X, Y, Z
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.solver.stopping import stop_if_asked
from gshp_designer.text.messages import Message

MAX_FLUX_RESIDUAL = 0.05
"""The share of a cell's throughflow by which a link's flow may be off before the correction is solved again."""

_NATURAL_TOLERANCE = 1e-4  # of that residual
_CORRECTION_TOLERANCE = 0.005
_MAX_ITERATIONS = 200
_MAX_ITERATIONS_WITHOUT_PROGRESS = 15
_MIN_SATURATED_SHARE = 0.005


@dataclass(frozen=True)
class HeadSolverState:
    """The groundwater's heads and flows."""

    linear: Floats  # [node], m: the natural heads and the pumps' linear response
    linear_flow: Floats  # [link], m³/s
    correction: Floats  # [node], m
    correction_flow: Floats  # [link], m³/s
    relative_conductivity: Floats | None  # [node]
    relative_density_excess: Floats | None  # [node]
    amplitudes: Floats  # [mode], of the pumps' modes


class HeadSolver:
    """Heads are m [node] and flows are m³/s [link], as in `Aquifer`.

    Attributes:
        natural, natural_flow: the first part. `conductance` is the links' in that state.
        modes: the second part. `linear` and `linear_flow` are the sum of both.
        correction, correction_flow: the third part.
        relative_conductivity: [node], the hydraulic conductivity over the natural one, from ice and viscosity.
        relative_density_excess: [node], ρ/ρ_natural − 1. The caller sets this and the last, or leaves them None.
        river_links: the numbers of the links to rivers.
    """

    def __init__(self, aquifer: Aquifer, water: Groundwater, inflows: csr_array, seconds: float) -> None:
        """`inflows` [pump, node] is what a unit rate of each pump adds to the nodes. The run lasts `seconds`."""
        links = aquifer.links
        self.aquifer = aquifer
        self.is_unconfined = water.aquifer == "unconfined"
        self.river_links = np.flatnonzero(links.axis == RIVER)
        self._bed_depth = np.array([river.bed_depth for river in water.rivers])[links.face[self.river_links]]
        in_top_aquifer = aquifer.is_top_aquifer[aquifer.cells][links.ends].all(axis=0)
        # The horizontal links that follow the water table.
        self._top_links = np.flatnonzero((links.axis < Z) & in_top_aquifer & self.is_unconfined)
        far_field = _far_field_share(aquifer, water)[links.ends[BEHIND, self._top_links]]
        self._far_field_head = links.regional_head[self._top_links] * far_field
        self._descents = aquifer.link_descents() if water.buoyancy else np.zeros(0)
        self.relative_conductivity: Floats | None = None
        self.relative_density_excess: Floats | None = None

        # These two scale the residual, until the natural state is known.
        self.conductance: Floats = 1 / links.resistance.sum(axis=0)
        self.linear_flow = np.zeros(len(links.axis))
        at_rest = np.zeros(aquifer.count)
        self.natural, self.natural_flow, self.conductance = self._solve(at_rest, aquifer.recharge, _NATURAL_TOLERANCE)
        self.modes = ReducedHeadModel(aquifer.network(self.conductance), aquifer.storage, inflows, seconds)
        self.linear = self.natural
        self.linear_flow = self.natural_flow
        self.correction = np.zeros(aquifer.count)
        self.correction_flow = np.zeros(len(links.axis))

    def checkpoint(self) -> HeadSolverState:
        """The state between two blocks."""
        return HeadSolverState(
            linear=self.linear,
            linear_flow=self.linear_flow,
            correction=self.correction,
            correction_flow=self.correction_flow,
            relative_conductivity=self.relative_conductivity,
            relative_density_excess=self.relative_density_excess,
            amplitudes=self.modes.amplitudes,
        )

    def restore(self, state: HeadSolverState) -> None:
        """Go on from a `checkpoint`."""
        self.linear = state.linear
        self.linear_flow = state.linear_flow
        self.correction = state.correction
        self.correction_flow = state.correction_flow
        self.relative_conductivity = state.relative_conductivity
        self.relative_density_excess = state.relative_density_excess
        self.modes.amplitudes = state.amplitudes

    @property
    def flow(self) -> Floats:
        """The links' whole flow."""
        return self.linear_flow + self.correction_flow

    @property
    def may_be_nonlinear(self) -> bool:
        """Whether the correction can be needed, or has to be taken back."""
        has_changed = self.relative_conductivity is not None or self.relative_density_excess is not None
        return bool(self.is_unconfined or len(self.river_links) or has_changed or self.correction.any())

    def set_amplitudes(self, amplitudes: Floats) -> None:
        """Make the linear heads and flow those of these amplitudes of the pumps' modes."""
        change = amplitudes @ self.modes.shapes
        self.linear = self.natural + change
        flow = self.aquifer.difference @ change
        flow *= self.conductance
        flow += self.natural_flow
        self.linear_flow = flow

    def flux_residual(self) -> float:
        """How far the present flow is from that which the present heads would drive. See `MAX_FLUX_RESIDUAL`."""
        heads = self.linear + self.correction
        return self._residual(self._darcy_flow(heads, *self._link_properties(heads)), self.flow)

    def correct(self) -> None:
        """Solve the correction anew. Each node keeps the net outflow that it has in the linear flow."""
        net_outflow = self.aquifer.difference.T @ self.linear_flow
        heads, flow, _ = self._solve(self.linear + self.correction, net_outflow, _CORRECTION_TOLERANCE)
        self.correction = heads - self.linear
        self.correction_flow = flow - self.linear_flow

    def _darcy_flow(self, heads: Floats, conductance: Floats, driving_head: Floats) -> Floats:
        """Q = c·(D·h + d)."""
        return np.asarray(conductance * (self.aquifer.difference @ heads + driving_head))

    def _solve(self, heads: Floats, inflow: Floats, tolerance: float) -> tuple[Floats, Floats, Floats]:
        """Picard's iteration from these `heads`, for those at which the links carry each node's `inflow` away.

        Returns the heads, the flow and the conductances. Raises `SimulationError` if it does not converge.
        """
        aquifer = self.aquifer
        conductance, driving_head = self._link_properties(heads)
        residuals = [np.inf]
        while len(residuals) <= _MAX_ITERATIONS:
            if len(residuals) - 1 - np.argmin(residuals) >= _MAX_ITERATIONS_WITHOUT_PROGRESS:
                break
            flow = self._darcy_flow(heads, conductance, driving_head)
            unbalanced = inflow - aquifer.difference.T @ flow
            # Rounding is no reason to solve: an undisturbed regional flow balances as it is.
            unbalanced[np.abs(unbalanced) < 1e-12 * self._throughflow(flow)] = 0
            if unbalanced.any():
                heads = heads + Multigrid(aquifer.network(conductance)).solve(unbalanced, 1e-3 * tolerance)
            stop_if_asked()
            balanced_flow = self._darcy_flow(heads, conductance, driving_head)
            next_conductance, driving_head = self._link_properties(heads)
            residuals.append(self._residual(self._darcy_flow(heads, next_conductance, driving_head), balanced_flow))
            if residuals[-1] < tolerance:
                return heads, balanced_flow, conductance
            conductance = next_conductance
        raise SimulationError(
            Message("the water table does not settle, as when an aquifer or a river runs dry. Lower the wells' rates.")
        )

    def _link_properties(self, heads: Floats) -> tuple[Floats, Floats]:
        """Each link's conductance c and driving head d, at these heads. All that is not linear enters here."""
        links = self.aquifer.links
        resistance = links.resistance
        if self.relative_conductivity is not None:
            resistance = resistance / self.relative_conductivity[links.ends]
        conductance = 1 / resistance.sum(axis=0)
        driving_head = links.driving_head
        if self.is_unconfined:
            saturated = self._saturated_shares(heads)
            conductance[self._top_links] *= saturated
            driving_head = driving_head.copy()
            driving_head[self._top_links] += self._far_field_head * (1 / saturated - 1)
        # Once the water table falls below a river's bed, the river is perched and leaks no faster.
        below_river = -links.driving_head[self.river_links] - heads[links.ends[BEHIND, self.river_links]]
        conductance[self.river_links] *= self._bed_depth / np.maximum(below_river, self._bed_depth)
        if self.relative_density_excess is not None:  # buoyancy: v = −K·(∇h − Δρ/ρ·∇z), with z downward
            driving_head = driving_head + self.relative_density_excess[links.ends].mean(axis=0) * self._descents
        return conductance, driving_head

    def _saturated_shares(self, heads: Floats) -> Floats:
        """The transmissivity over the natural one, for the top aquifer's horizontal links.

        By Dupuit's assumption, that aquifer's mean head stands for its water table.
        """
        aquifer = self.aquifer
        weights = aquifer.conductivity[X] * aquifer.is_top_aquifer * aquifer.saturated_height[:, None, None]
        rise = (weights * heads[aquifer.node]).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
        by_column = aquifer.saturated_share(rise, np.s_[:, :]).clip(_MIN_SATURATED_SHARE)
        by_node = by_column[aquifer.cells[1:]]
        return np.asarray(by_node[aquifer.links.ends[:, self._top_links]].mean(axis=0))

    def _throughflow(self, flow: Floats) -> Floats:
        """The m³/s that pass through each node: half the sum over its links."""
        size = np.abs(flow)
        return np.asarray(sum(np.bincount(end, size, self.aquifer.count) for end in self.aquifer.links.ends) / 2)

    def _residual(self, wanted: Floats, present: Floats) -> float:
        """The maximum difference of two flows, over what passes a link's cells now or would without the correction.

        Rivers also count as a whole, since a slight leak along a long course adds up.
        """
        throughflow = self._throughflow(np.maximum(np.abs(present), np.abs(self.linear_flow)))
        error = np.abs(wanted - present)
        negligible = 1e-5 * self.conductance  # a difference of heads this slight moves nothing that counts
        by_link = error / (throughflow[self.aquifer.links.ends].max(axis=0) + negligible)
        rivers = self.river_links
        of_rivers = error[rivers].sum() / (np.abs(present) + negligible)[rivers].sum() if len(rivers) else 0
        return float(by_link.max(initial=of_rivers))


def _far_field_share(aquifer: Aquifer, water: Groundwater) -> Floats:
    """[node]: 0 on the site, rising to 1 where the regional head differs from the site's by the aquifer's thickness.

    That far out, the regional discharge is kept whatever the water table does. Picard's iteration would diverge there.
    """
    thickness = max(float(np.median(np.tensordot(aquifer.saturated_height, aquifer.is_top_aquifer, 1))), 1.0)
    _, y, x = aquifer.cells
    distance = np.hypot(aquifer.node_positions[X][x], aquifer.node_positions[Y][y])
    return np.asarray(np.clip(2 * distance * np.hypot(*water.gradient) / thickness - 1, 0, 1))
