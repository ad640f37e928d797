"""The layout search: how many boreholes, and where on the property, for the minimum drilling or the minimum cost.

Thousands of layouts are possible, and a 3D sizing takes several runs. So the search has three steps:

1. One regular grid, the anchor, is sized roughly. That calibrates a `LengthEstimator`.
2. The estimator gives every layout of `candidates` a length, and so a rank.
3. The best few are sized by 3D runs, two at a time. After each pair the estimator is calibrated anew on the best so
   far, and chooses the next pair.

Example: the estimator finds that a grid of 12 boreholes needs 110 m each, or 1,320 m. Ten boreholes spread along the
boundary interfere less, and need 121 m each, or 1,210 m. If the property allows that depth, the ten rank first.
"""

import math
from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.design.candidates import FREE_PATTERN, Layout, free_layouts, grid_layouts, permitted_positions
from gshp_designer.design.interference import LengthEstimator
from gshp_designer.design.parallel import in_parallel
from gshp_designer.design.sizing import Sizing, estimate_length, size_length
from gshp_designer.design.trials import Progress, on_project_site, prepare_sizing
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.editing import numbered_names
from gshp_designer.project.geometry.property_rules import property_for_layout
from gshp_designer.project.model import Project
from gshp_designer.text.messages import Message
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import METRE, Unit

_MAX_ALTERNATIVES = 4
_MAX_SIZINGS = _MAX_ALTERNATIVES + 3  # some may turn out not to meet the limits
_SIZINGS_AT_ONCE = 2  # on any number of cores, since the choice of the next ones depends on it
_CONTENDERS = 3  # of each pattern and number of boreholes, which are rated again after 3D runs
_HOPELESS_SHORTFALL = 1  # K
_INSETS = (0.0, 1.5, 3.0, 5.0, 8.0, 12.0, 18.0)  # m beyond the setback, tried under a limit at the property boundary


@dataclass(frozen=True)
class Alternative:
    """A layout that the search offers, with its 3D sizing."""

    layout: Layout
    sizing: Sizing

    @property
    def total_length(self) -> float:
        """The length of all own boreholes, in m."""
        return self.sizing.site.active_length

    @property
    def cost(self) -> float:
        """The cost of drilling, in the project's currency."""
        return self.sizing.site.costs.drilling(len(self.layout.points), self.total_length)

    def in_words(self) -> Message:
        """The number of boreholes, their total length, their cost if the project has prices, and their pattern."""
        count = len(self.layout.points)
        if count == 1:
            template = "One borehole, {length}, {cost}." if self.cost else "One borehole, {length}."
        elif self.cost:
            template = "{count} boreholes, {length}, {cost}. {pattern}."
        else:
            template = "{count} boreholes, {length}. {pattern}."
        return Message(
            template,
            count=count,
            length=Quantity(self.total_length, METRE, ",.0f"),
            cost=Quantity(self.cost, Unit(self.sizing.site.costs.currency), ",.0f"),
            pattern=self.layout.description,
        )


class _Score(NamedTuple):
    """What layouts are sorted by. Lower is better, and meeting the limits comes before any saving."""

    shortfall: float  # K by which the limits are missed
    expense: float  # the total length in m, or the cost


class _Rated(NamedTuple):
    """A layout with its estimated score, and its estimated length per borehole in m."""

    score: _Score
    length: float
    layout: Layout


def find_layouts(project: Project, scenario: Scenario, by_cost: bool) -> Generator[Progress, None, list[Alternative]]:
    """The best few layouts for the main circuit, best first. If none meets the limits, the one that comes nearest.

    The aim is the minimum total length or, if `by_cost`, the minimum cost of drilling.
    """
    site = project.site_of(scenario)
    _check_can_be_laid_out(site, by_cost)
    prepare_sizing(project, scenario)  # for its checks
    with_building_zones = site.model_copy(update={"plot": property_for_layout(project, scenario)})
    scenario = on_project_site(scenario)
    ranked = _contenders((yield from _rank_candidates(with_building_zones, scenario, by_cost)))

    def rank(alternative: Alternative) -> tuple[bool, _Score]:
        shortfall = max(-alternative.sizing.search.best.governing_margin, 0)
        expense = alternative.cost if by_cost else alternative.total_length
        return not alternative.sizing.verdict.passes, _Score(shortfall, expense)

    alternatives: list[Alternative] = []
    while chosen := _next_to_size(ranked, alternatives):
        searches = []
        for number, candidate in enumerate(chosen, len(alternatives) + 1):
            borefield = _with_borefield(site, candidate.layout.points, candidate.length)
            stage = Message("Layout {number}", number=number)
            searches.append(size_length(borefield, scenario, quick=True, stage=stage))
        sizings = yield from in_parallel(searches)
        alternatives += map(Alternative, [candidate.layout for candidate in chosen], sizings)
        alternatives.sort(key=rank)
        if _sizings_left(alternatives):
            estimator = LengthEstimator(alternatives[0].sizing)
            rated = [_rate(site, estimator, candidate.layout, by_cost) for candidate in ranked]
            ranked = sorted(rated, key=lambda candidate: candidate.score)
    return [alternative for alternative in alternatives if alternative.sizing.meets_limits] or alternatives[:1]


def _kind(layout: Layout) -> tuple[str, int]:
    """The pattern and the number of boreholes. A single borehole is the same in every pattern."""
    count = len(layout.points)
    return layout.pattern if count > 1 else FREE_PATTERN, count


def _contenders(ranked: list[_Rated]) -> list[_Rated]:
    """The best few layouts of each kind, in the same order."""
    seen = Counter[tuple[str, int]]()
    contenders = []
    for candidate in ranked:
        seen[_kind(candidate.layout)] += 1
        if seen[_kind(candidate.layout)] <= _CONTENDERS:
            contenders.append(candidate)
    return contenders


def _sizings_left(alternatives: list[Alternative]) -> int:
    """How many more layouts to size, if all of them meet the limits."""
    passing = sum(alternative.sizing.meets_limits for alternative in alternatives)
    return min(_MAX_ALTERNATIVES - passing, _MAX_SIZINGS - len(alternatives))


def _next_to_size(ranked: list[_Rated], alternatives: list[Alternative]) -> list[_Rated]:
    """The layouts that are worth a 3D sizing next, beside the `alternatives` that have had one. Each is of a new kind.

    The best of all comes first, then the best of each pattern that is missing, and then the next best. So the user has
    a real choice, and a regular grid is always among it.
    """
    kinds = {_kind(alternative.layout) for alternative in alternatives}
    patterns = {alternative.layout.pattern for alternative in alternatives}
    best_of_pattern: dict[str, _Rated] = {}
    for candidate in ranked:
        if candidate.layout.pattern not in patterns:
            best_of_pattern.setdefault(candidate.layout.pattern, candidate)

    chosen = []
    for candidate in [ranked[0], *best_of_pattern.values(), *ranked]:
        is_hopeless = bool(kinds) and candidate.score.shortfall > _HOPELESS_SHORTFALL
        if not is_hopeless and _kind(candidate.layout) not in kinds:
            kinds.add(_kind(candidate.layout))
            chosen.append(candidate)
    return chosen[: min(_SIZINGS_AT_ONCE, _sizings_left(alternatives))]


def _rank_candidates(site: Project, scenario: Scenario, by_cost: bool) -> Generator[Progress, None, list[_Rated]]:
    """Every candidate with its estimated length, best first."""
    insets = _INSETS if site.limits.max_boundary_change else _INSETS[:1]
    grids = []
    for inset in insets:
        for grid in grid_layouts(site, inset):
            grids.append(grid)
            yield Progress("Laying grids over the property", 0)
    areas = [positions for inset in insets if len(positions := permitted_positions(site, inset))]
    if not areas:
        raise InputError(
            "no place on the property keeps the setback. "
            "Lower it, check the outlines, or allow boreholes under a building.",
            "plot",
            ("plot",),
        )

    present_count = len(site.own_boreholes)
    single = Layout(FREE_PATTERN, areas[0][:1], "")
    anchor = min(grids, key=lambda grid: abs(len(grid.points) - present_count), default=single)
    length = site.active_length / len(anchor.points)
    # The estimate is best near its anchor. If the best layout has quite another number of boreholes, it is the next.
    for _ in range(2):
        anchor_count = len(anchor.points)
        borefield = _with_borefield(site, anchor.points, length)
        sizing = yield from estimate_length(borefield, scenario, "First guess")
        if sizing.governing is None:
            raise InputError("it has no load, so any layout will do. Give it one.", scenario.name)
        ranked = yield from _rate_all(site, LengthEstimator(sizing), grids, areas, by_cost)
        _, length, anchor = ranked[0]
        if abs(math.log(len(anchor.points) / anchor_count)) < 0.2:
            break
    return ranked


def _rate_all(
    site: Project, estimator: LengthEstimator, grids: list[Layout], areas: list[Floats], by_cost: bool
) -> Generator[Progress, None, list[_Rated]]:
    """The grids, and free layouts on each of the `areas` of permitted positions, best first."""
    rated = []
    for grid in grids:
        rated.append(_rate(site, estimator, grid, by_cost))
        yield Progress("Ranking layouts", len(rated) / len(grids))
    expected_count = len(min(rated, key=lambda grid: grid.score).layout.points) if rated else 1
    for positions in areas:
        for layout in free_layouts(positions, estimator.pair_costs(positions), site.plot.min_spacing, expected_count):
            rated.append(_rate(site, estimator, layout, by_cost))
            yield Progress("Spreading boreholes over the property", 1)
    return sorted(rated, key=lambda candidate: candidate.score)


def _rate(site: Project, estimator: LengthEstimator, layout: Layout, by_cost: bool) -> _Rated:
    count = len(layout.points)
    length, shortfall = estimator.length(layout.points)
    expense = site.costs.drilling(count, length * count) if by_cost else length * count
    return _Rated(_Score(shortfall, expense), length, layout)


def _check_can_be_laid_out(site: Project, by_cost: bool) -> None:
    if not site.plot.boundary:
        raise InputError("a layout needs the property boundary. Draw it on the plan.", "plot.boundary", ("plot",))
    if any(borehole.circuit for borehole in site.own_boreholes):
        raise InputError(
            "a layout is sought for the main circuit alone. "
            "Join the borefield's own circuits, or size them as they lie.",
            "circuits",
            ("circuits",),
        )
    if by_cost and not site.costs.drilling(1, 1):
        reason = "the minimum cost needs costs. Give one per metre, per borehole, or both."
        raise InputError(reason, "costs", ("costs",))


def _with_borefield(site: Project, points: Floats, length: float) -> Project:
    """The site with a new main circuit: vertical boreholes in parallel, otherwise like its first present one."""
    template = site.own_boreholes[0]
    other_circuits = [borehole for borehole in site.boreholes if borehole.circuit]
    names = numbered_names("B", (borehole.name for borehole in other_circuits), len(points))
    common = {"length": float(np.clip(length, 1, 5000)), "tilt": 0.0, "azimuth": 0.0, "fed_by": None}
    boreholes = [
        template.model_copy(update={"name": name, "x": x, "y": y, **common})
        for name, (x, y) in zip(names, points.tolist(), strict=True)
    ]
    return site.model_copy(update={"boreholes": (*boreholes, *other_circuits)})
