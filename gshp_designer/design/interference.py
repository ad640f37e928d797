"""A quick estimate of the borehole length that a layout needs. It only ranks layouts, and 3D runs size the best.

The estimate is calibrated on one sizing, the anchor. For N boreholes of length H, the fluid departs from the
undisturbed ground temperature by

    ΔT = (S + (1/N)·Σ_i Σ_{j≠i} C(H, r_i − r_j)) / (N·H)

C, in K·m, is the thermal interference between two boreholes: a moving finite line source, layer by layer, under the
anchor's load history up to the hour in which the limit governs. S, in K·m, is what the anchor's run shows beyond that.
It is put down to each borehole alone, and holds the borehole resistance and the borehole's own cooling of the ground.
The length needed is the minimum H at which ΔT is within what each limit allows.
"""

from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.design.drift import boundary_points
from gshp_designer.design.sizing import Sizing, mean_undisturbed_temperature
from gshp_designer.physics.borehole.line_sources import finite_length_factor
from gshp_designer.project.model import Project
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.results.analysis.margins import Margin

# C is tabulated as [length, distance, angle]. Half a turn is enough, as upstream and downstream are averaged.
_DISTANCES = np.geomspace(0.5, 1000, 40)  # m
_ANGLES = np.linspace(0, np.pi, 13)[:-1]
_TABULATED_LENGTHS = 6
_CANDIDATE_LENGTHS = 300
_LOAD_PULSES = 120


@dataclass(frozen=True)
class _Constraint:
    """One limit, as a bound on ΔT."""

    interference: Floats  # C, [tabulated length, distance, angle], K·m
    own_part: float  # S, K·m
    allowed: Floats  # the maximum ΔT, [candidate length], K


class LengthEstimator:
    """Estimates the length that any layout needs on the site of `sizing`, the anchor."""

    def __init__(self, sizing: Sizing) -> None:
        site = sizing.site
        outcome = sizing.search.best.outcome
        step = 60.0 * sizing.scenario.step_minutes
        points = np.array([(borehole.x, borehole.y) for borehole in site.own_boreholes])
        buried_depth = float(np.mean([borehole.buried_depth for borehole in site.own_boreholes]))
        max_length = max(site.plot.max_depth - buried_depth, site.plot.min_length)
        self._tabulated = np.geomspace(site.plot.min_length, max_length, _TABULATED_LENGTHS)
        self._lengths = np.geomspace(self._tabulated[0], self._tabulated[-1], _CANDIDATE_LENGTHS)
        self._outline = site.plot.boundary
        self._constraints: list[_Constraint] = []
        # For a limit on the change at the property boundary: C, scaled to match the anchor, and that limit.
        self._boundary: tuple[Floats, Margin] | None = None

        for limit in outcome.margins:
            is_temperature = limit.unit == "°C"
            is_at_boundary = limit.key == "max_boundary_change"
            if not (is_temperature or is_at_boundary or limit is sizing.governing):
                continue
            history = outcome.power[: round(limit.time / step)]
            sign = limit.sign if is_temperature else int(np.sign(history.sum()) or 1)
            tables = [_interference_table(site, buried_depth, length, history, step) for length in self._tabulated]
            interference = sign * np.array(tables)
            if is_at_boundary:
                estimated = np.interp(sizing.answer, self._lengths, self._boundary_change(interference, points))
                self._boundary = interference * limit.value / max(estimated, 1e-9), limit
            else:
                self._constraints.append(self._constraint(sizing, limit, sign, interference, points))

        def slack(constraint: _Constraint) -> float:
            return float(np.interp(sizing.answer, self._lengths, constraint.allowed) / max(constraint.own_part, 1e-9))

        if self._constraints:
            interference = min(self._constraints, key=slack).interference
        # Free layouts are built before their length is known, so with the table of one long borehole.
        self._pair_table = np.abs(interference[-2]).ravel()

    def _constraint(
        self, sizing: Sizing, limit: Margin, sign: int, interference: Floats, points: Floats
    ) -> _Constraint:
        """Calibrate one limit on the anchor. `sign` is 1 if extraction strains the limit, and −1 if injection does."""
        site = sizing.site
        undisturbed = mean_undisturbed_temperature(site, self._lengths)
        (undisturbed_at_anchor,) = mean_undisturbed_temperature(site, np.array([sizing.answer]))
        if limit.unit == "°C":
            excursion = sign * (undisturbed_at_anchor - limit.value)
            spare = limit.margin
        else:
            # A limit on frost, ice or heat has no ΔT of its own. It is taken to allow about that of the anchor.
            excursion = max(abs(undisturbed_at_anchor), 5.0)
            spare = excursion * limit.margin / limit.kelvin_equivalent / 10
        pairs = _pairs_per_borehole(points)
        from_others = np.interp(sizing.answer, self._lengths, self._mean_interference(interference, pairs))
        own_part = max(excursion * site.active_length - from_others, 0.2 * excursion * site.active_length)
        allowed = excursion + spare + sign * (undisturbed - undisturbed_at_anchor)
        return _Constraint(interference, own_part, allowed)

    def length(self, points: Floats) -> tuple[float, float]:
        """The minimum length in m for boreholes at `points` [borehole, (x, y)], and the shortfall in K.

        The shortfall is 0 if that length meets the limits. Otherwise the length is the one that comes nearest.
        """
        pairs = _pairs_per_borehole(points)
        margins = []
        for constraint in self._constraints:
            from_others = self._mean_interference(constraint.interference, pairs)
            excursion = (constraint.own_part + from_others) / (len(points) * self._lengths)
            margins.append(constraint.allowed - excursion)
        if self._boundary:
            interference, limit = self._boundary
            margins.append((limit.bound - self._boundary_change(interference, points)) / limit.kelvin_equivalent)
        governing = np.min(margins, axis=0)
        if governing.max() < 0:
            return float(self._lengths[governing.argmax()]), float(-governing.max())
        first_passing = int((governing >= 0).argmax())
        bracket = slice(max(first_passing - 1, 0), first_passing + 1)
        return float(np.interp(0, governing[bracket], self._lengths[bracket])), 0.0

    def pair_costs(self, points: Floats) -> Floats:
        """The interference in K·m between each two of `points`, under the governing limit, as [point, point]."""
        offsets = (points[:, None] - points).reshape(-1, 2)
        entries, weights = _table_entries(offsets, np.hypot(*offsets.T))
        return np.asarray((self._pair_table[entries] * weights).sum(axis=0).reshape(len(points), len(points)))

    def _mean_interference(self, interference: Floats, pairs: Floats) -> Floats:
        """(1/N)·Σ_i Σ_{j≠i} C in K·m, for each candidate length, from the layout's `_pairs_per_borehole`."""
        return self._at_candidate_lengths(interference.reshape(len(interference), -1) @ pairs)

    def _boundary_change(self, interference: Floats, points: Floats) -> Floats:
        """The maximum temperature change in K on the property boundary, for each candidate length."""
        on_boundary = boundary_points(self._outline, points)
        offsets = (on_boundary[:, None] - points).reshape(-1, 2)
        entries, weights = _table_entries(offsets, np.hypot(*offsets.T))
        by_pair = (interference.reshape(len(interference), -1)[:, entries] * weights).sum(axis=1)
        by_boundary_point = by_pair.reshape(len(interference), len(on_boundary), -1).mean(axis=2)
        return np.asarray(self._at_candidate_lengths(np.abs(by_boundary_point).max(axis=1)) / self._lengths)

    def _at_candidate_lengths(self, tabulated: Floats) -> Floats:
        return np.asarray(np.interp(np.log(self._lengths), np.log(self._tabulated), tabulated))


def _pairs_per_borehole(points: Floats) -> Floats:
    """How many others a borehole has, in the mean, at each entry of a flattened [distance, angle] table."""
    first, second = np.nonzero(np.tri(len(points), k=-1, dtype=bool))
    offsets = points[second] - points[first]
    entries, weights = _table_entries(offsets, np.hypot(*offsets.T))
    return 2 * np.bincount(entries.ravel(), weights.ravel(), len(_DISTANCES) * len(_ANGLES)) / len(points)


def _table_entries(offsets: Floats, distances: Floats) -> tuple[Ints, Floats]:
    """The two entries of a flattened [distance, angle] table that each offset lies between, and their weights.

    Both are [2, offset]. The table is read linearly in the logarithm of the distance, and at the nearest angle.
    """
    position = np.interp(np.log(distances + 1e-9), np.log(_DISTANCES), np.arange(len(_DISTANCES)))
    position = position.clip(max=len(_DISTANCES) - 1.001)
    inner = position.astype(np.int64)
    angle = np.rint(np.arctan2(offsets[:, 1], offsets[:, 0]) / _ANGLES[1]).astype(np.int64) % len(_ANGLES)
    outer_weight = position - inner
    return np.array([inner, inner + 1]) * len(_ANGLES) + angle, np.array([1 - outer_weight, outer_weight])


def _interference_table(site: Project, buried_depth: float, length: float, history: Floats, step: float) -> Floats:
    """C in K·m, [distance, angle]: H times the mean cooling of a borehole, were another to carry the whole load.

    `history` is the borefield's extraction in W, in steps of `step` seconds. It is lumped into pulses, each of mean
    power Q, duration Δt and age t, and each pulse acts as an instantaneous finite line source (the integrand of
    Claesson and Javed 2011), carried along by the groundwater:

        C = Σ Q·(Δt/t)/(4πk) · Y/(2Hs) · exp(−|r − u·t|²·s²),    s = 1/√(4αt)

    H is `length`, and `physics.borehole.line_sources` explains Y and u. Each layer counts as if it filled the half
    space, weighted by its share of H.
    """
    edges = np.unique(np.rint(np.geomspace(1, len(history) + 1, _LOAD_PULSES)).astype(int)) - 1  # steps before the end
    power = np.diff(np.append(0, np.cumsum(history[::-1]))[edges]) / np.diff(edges)
    age = step * np.sqrt((edges[:-1] + 0.25) * edges[1:])
    duration = step * np.diff(edges)
    layer_shares = np.diff(np.clip([*site.ground.layer_tops, np.inf], buried_depth, buried_depth + length)) / length
    east = np.outer(_DISTANCES, np.cos(_ANGLES))[:, :, None]
    north = np.outer(_DISTANCES, np.sin(_ANGLES))[:, :, None]

    table = np.zeros((len(_DISTANCES), len(_ANGLES)))
    for layer, share in zip(site.ground.layers, layer_shares, strict=True):
        if not share:
            continue
        s = np.sqrt(layer.heat_capacity / (4 * layer.conductivity * age))
        factor = finite_length_factor(length, buried_depth, s)
        pulses = share * power * duration / age * factor / (4 * np.pi * layer.conductivity)
        u = WATER_HEAT_CAPACITY / layer.heat_capacity * np.array(site.regional_flow(layer))
        drift_east, drift_north = np.multiply.outer(u, age)
        # Of two boreholes, one lies as far downstream as the other upstream, so the pair takes the mean.
        for side in (1, -1):
            distance_squared = (side * east - drift_east) ** 2 + (side * north - drift_north) ** 2
            table += (np.exp(-distance_squared * s**2) * pulses).sum(axis=2) / 2
    return table
