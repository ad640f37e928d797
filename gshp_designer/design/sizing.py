"""Sizing: the minimum borehole length that meets the limits, or the maximum load that a borefield can carry.

Both are a `search` over one size, whose answer is a 3D run over the design period. For a length, the size is
the mean length of the own boreholes in m; unequal boreholes keep their ratios. For a load, it is the inverse of a
factor on the loads, since half the load strains the ground about as much as twice the length would.

Example: four boreholes of 100 m cool the fluid to −4 °C in ground of 11 °C, and the limit is −1.5 °C. The fluid may
cool by 12.5 K instead of 15 K. So `size_length` finds about 100 m × 15/12.5 = 120 m, and `size_load` finds that the
present boreholes carry about 12.5/15 = 83 % of the load.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.design.forecast import can_forecast, forecast
from gshp_designer.design.search import SearchProblem, SearchResult, estimate, search
from gshp_designer.design.trials import (
    Progress,
    TrialOutcome,
    on_project_site,
    prepare_sizing,
    run_trial,
    with_own_operations,
    with_quality,
)
from gshp_designer.physics.ground.geotherm import steady_temperature
from gshp_designer.physics.surface.climate import with_sine_wave
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.design_period import duration_text, extended_to_design_period
from gshp_designer.project.geometry.property_rules import rule_violations
from gshp_designer.project.model import Project
from gshp_designer.project.site.rock import Rock
from gshp_designer.results.analysis.margins import Margin, governing_margin
from gshp_designer.results.analysis.verdict import Verdict
from gshp_designer.text.messages import Message, joined, paragraph
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import METRE, PERCENT

_MAX_BOREHOLE_LENGTH = 5000.0  # m
_TOP_STRETCH = 20.0  # m of a borehole in which its wall is usually coldest, whatever its length
_LOAD_SIZES = 13_817  # from 1/1000 to 1000 in steps of 0.1 %

# The keys of the variants are also those of `gshp size --worth --json`.
_GROUNDWATER_FLOW = "groundwater flow"
_LATENT_HEAT = "latent heat"
_VARIANT_TITLES = {_GROUNDWATER_FLOW: "Without groundwater flow", _LATENT_HEAT: "Without latent heat"}


@dataclass(frozen=True)
class Sizing:
    """The answer of a search over the mean length in m or, if `of_load`, over the inverse of a factor on the load."""

    search: SearchResult
    of_load: bool
    size_range: tuple[float, float]  # the minimum and the maximum size that could be tried
    start: str  # the scenario's first day, MM-DD
    site: Project  # with the boreholes at the length found
    scenario: Scenario  # with the load at the factor found, and lasting the design period
    has_forecasts: bool  # whether the search's estimates are forecasts, and not runs on the draft grid

    @property
    def meets_limits(self) -> bool:
        """Whether the answer meets the limits that depend on the size. The `verdict` counts the others too."""
        return self.search.best.governing_margin >= 0

    @property
    def verdict(self) -> Verdict:
        """The verdict that a run of the answer gets."""
        return self.search.best.outcome.verdict

    @property
    def answer(self) -> float:
        """The mean length in m, or the factor on the load."""
        return 1 / self.search.best.size if self.of_load else self.search.best.size

    @property
    def governing(self) -> Margin | None:
        """The smallest of the margins that depend on the size, or None if there is none."""
        margins = self.search.best.outcome.margins
        return governing_margin(margins) if margins else None

    @property
    def warnings(self) -> list[str]:
        """The property's rules that the answer violates, and the warnings of its run."""
        return [*(message for _, message in rule_violations(self.site)), *self.search.best.outcome.warnings]

    @property
    def failure_reason(self) -> str:
        """Why the design does not pass although the size meets its limits, as when a schedule sheds load; or empty."""
        verdict = self.verdict
        if not self.meets_limits or verdict.passes:
            return ""
        failed = [margin.description(self.start) for margin in verdict.margins if margin.margin < 0]
        if not failed:
            return paragraph("The verdict is incomplete.", *verdict.reasons)
        return paragraph(Message("The design still fails: {limits}.", limits=joined("; ", failed)), *verdict.reasons)

    def in_words(self) -> Message:
        """The answer, the limit that governs it, and the verdict."""
        if not self.meets_limits:
            return self._nearest_in_words()
        period = duration_text(self.verdict.design_hours)
        verdict = self.failure_reason or Message("Pass over the design period of {period}.", period=period)
        return paragraph(self._load_in_words() if self.of_load else self._length_in_words(), verdict)

    @property
    def _amount(self) -> Quantity:
        return Quantity(100 * self.answer, PERCENT, ".1f") if self.of_load else Quantity(self.answer, METRE, ".1f")

    @property
    def _governing_in_words(self) -> str:
        return self.governing.description(self.start) if self.governing else "no limit applies"

    def _load_in_words(self) -> Message:
        if self.search.best.size != self.size_range[0]:
            template = "The borefield carries {load} of the load. Governing limit: {limit}."
        elif self.verdict.passes:
            template = "Even {load} of the load, the maximum that is tried, meets the limits: {limit}."
        else:
            template = "Even {load} of the load, the maximum that is tried, meets the borefield's limits: {limit}."
        return Message(template, load=self._amount, limit=self._governing_in_words)

    def _length_in_words(self) -> Message:
        if self.search.best.size == self.size_range[0]:
            if self.verdict.passes:
                template = "Even {length} per borehole, the minimum length allowed, meets the limits: {limit}."
            else:
                template = (
                    "Even {length} per borehole, the minimum length allowed, meets the borefield's limits: {limit}."
                )
            return Message(template, length=self._amount, limit=self._governing_in_words)
        answer = Message(
            "{length} per borehole, {total} in all. Governing limit: {limit}.",
            length=self._amount,
            total=Quantity(len(self.site.own_boreholes) * self.answer, METRE, ",.0f"),
            limit=self._governing_in_words,
        )
        longest = self.search.upper_end
        if longest is None:
            return answer
        upper_end = Message(
            "Only lengths up to {length} meet the limits. Beyond that, this one fails: {limit}.",
            length=Quantity(longest.size, METRE, ".1f"),
            limit=governing_margin(longest.outcome.margins).label,
        )
        return paragraph(answer, upper_end)

    def _nearest_in_words(self) -> Message:
        """For a search in which no size meets the limits: what comes nearest, and the remedy."""
        if self.of_load:
            return Message(
                "No load meets the limits. Nearest is {load} of the load: {limit}. "
                "Check the limits against the undisturbed ground.",
                load=self._amount,
                limit=self._governing_in_words,
            )
        limit = self.governing
        if self.answer >= 0.97 * self.size_range[1]:
            remedy = "Add boreholes, lower the load, or allow more depth."
        elif limit and limit.unit == "°C" and limit.sign < 0:
            remedy = "Deeper ground is warmer, so add or spread boreholes, or lower the load."
        else:
            remedy = "Depth does not help, so add or spread boreholes, or lower the load."
        nearest = Message(
            "No length meets the limits. Nearest is {length} per borehole: {limit}.",
            length=self._amount,
            limit=self._governing_in_words,
        )
        return paragraph(nearest, remedy)


def size(
    project: Project, scenario: Scenario, of_load: bool, with_variants: bool
) -> Generator[Progress, None, tuple[Sizing, dict[str, Sizing]]]:
    """Size the length or, if `of_load`, the load. Returns that sizing and those of the variants, by what each lacks.

    `with_variants` sizes the length again without groundwater flow and again without latent heat, where the ground has
    them. That tells how many metres each is worth.
    """
    if of_load:
        return (yield from size_load(project, scenario)), {}
    sizing = yield from size_length(project, scenario)
    without = {}
    if with_variants:
        site = sizing.site
        variants = {_GROUNDWATER_FLOW: _without_groundwater_flow(site), _LATENT_HEAT: _without_latent_heat(site)}
        for key, variant in variants.items():
            if variant != site:
                without[key] = yield from size_length(variant, on_project_site(scenario), stage=_VARIANT_TITLES[key])
    return sizing, without


def size_length(
    project: Project, scenario: Scenario, *, quick: bool = False, stage: str = ""
) -> Generator[Progress, None, Sizing]:
    """Find the minimum mean length of the own boreholes, to 0.1 m, beginning with their present lengths.

    `quick` is for lengths that are already near the answer: it makes no draft runs, and seeks no maximum length.
    `stage` names this sizing in the progress, where it is one of several.
    """
    site, trial = prepare_sizing(project, scenario)
    has_forecasts = can_forecast(site, trial)
    problem = _length_problem(site, trial, stage)
    estimates = has_forecasts or (not quick and site.simulation.quality != "draft")
    found = yield from search(problem, mean_length(site), estimates=estimates, both_ends=not quick)
    return _length_sizing(project, scenario, problem, found, has_forecasts)


def estimate_length(project: Project, scenario: Scenario, stage: str) -> Generator[Progress, None, Sizing]:
    """Like `size_length`, but by forecasts or on the draft grid. The answer is not confirmed, and may just fail."""
    site, trial = prepare_sizing(project, scenario)
    has_forecasts = can_forecast(site, trial)
    problem = _length_problem(site if has_forecasts else with_quality(site, "draft"), trial, stage)
    start = mean_length(site)
    if has_forecasts:
        found = yield from estimate(problem, start)
    else:
        found = yield from search(problem, start, estimates=False, both_ends=False)
    return _length_sizing(project, scenario, problem, found, has_forecasts)


def _length_problem(site: Project, trial: Scenario, stage: str) -> SearchProblem:
    def run(size: float, is_estimate: bool, may_stop: bool) -> Generator[Progress, None, TrialOutcome]:
        text = Message("Estimating {length}" if is_estimate else "Trying {length}", length=Quantity(size, METRE))
        return _run(with_mean_length(site, size), trial, is_estimate, may_stop, joined(": ", (stage, text)))

    holds_temperature = [operation.holds_temperature for operation in site.own_operations(trial)]
    return SearchProblem(
        _allowed_mean_lengths(site),
        run,
        zero_load_value=lambda limit, sizes: _zero_load_value(site, limit, sizes),
        is_fixed_temperature=all(holds_temperature),
        # A circuit at a fixed temperature caps the margin that more length gains for the others.
        can_level_off=any(holds_temperature) and not all(holds_temperature),
    )


def _length_sizing(
    project: Project, scenario: Scenario, problem: SearchProblem, found: SearchResult, has_forecasts: bool
) -> Sizing:
    return Sizing(
        found,
        of_load=False,
        size_range=(problem.sizes[0], problem.sizes[-1]),
        start=scenario.start,
        site=with_mean_length(project.site_of(scenario), found.best.size),
        scenario=extended_to_design_period(project.limits, scenario),
        has_forecasts=has_forecasts,
    )


def size_load(project: Project, scenario: Scenario) -> Generator[Progress, None, Sizing]:
    """Find the maximum factor on the loads of the own circuits. A heat pump's capacity grows with them."""
    if any(operation.holds_temperature for operation in project.own_operations(scenario)):
        reason = "a fixed temperature sets its own load. Choose a scenario with a power or loads."
        raise InputError(reason, scenario.name)
    site, trial = prepare_sizing(project, scenario)
    has_forecasts = can_forecast(site, trial)
    problem = _load_problem(site, trial)
    estimates = has_forecasts or site.simulation.quality != "draft"
    found = yield from search(problem, 1, estimates=estimates, both_ends=False)
    return Sizing(
        found,
        of_load=True,
        size_range=(problem.sizes[0], problem.sizes[-1]),
        start=scenario.start,
        site=site,
        scenario=with_load_factor(site, extended_to_design_period(site.limits, scenario), 1 / found.best.size),
        has_forecasts=has_forecasts,
    )


def _load_problem(site: Project, trial: Scenario) -> SearchProblem:
    def run(size: float, is_estimate: bool, may_stop: bool) -> Generator[Progress, None, TrialOutcome]:
        template = "Estimating {load} of the load" if is_estimate else "Trying {load} of the load"
        text = Message(template, load=Quantity(100 / size, PERCENT, ".4g"))
        return _run(site, with_load_factor(site, trial, 1 / size), is_estimate, may_stop, text)

    def zero_load_value(limit: Margin, sizes: Floats) -> Floats:
        return _zero_load_value(site, limit, np.full_like(sizes, mean_length(site)))

    return SearchProblem(np.geomspace(1e-3, 1e3, _LOAD_SIZES), run, zero_load_value)


def variants_in_words(sizing: Sizing, without: dict[str, Sizing]) -> list[Message]:
    """A sentence for each variant that `size` returned, such as "Without latent heat: 131.0 m (+9.2 %)."."""
    sentences = []
    for key, other in without.items():
        if not other.meets_limits:
            template = "{variant}: no length meets the limits."
        elif sizing.meets_limits:
            template = "{variant}: {length} ({change})."
        else:
            template = "{variant}: {length}."
        length = Quantity(other.answer, METRE, ".1f")
        change = Quantity(100 * (other.answer / sizing.answer - 1), PERCENT, "+.1f")
        sentences.append(Message(template, variant=_VARIANT_TITLES[key], length=length, change=change))
    return sentences


def mean_length(project: Project) -> float:
    """The mean length in m of the own boreholes in use, of which there must be one."""
    return project.active_length / len(project.own_boreholes)


def with_mean_length(project: Project, length: float) -> Project:
    """The project with its own boreholes in use scaled to a mean `length` in m, each to the millimetre."""
    own = {borehole.name for borehole in project.own_boreholes}
    factor = length * len(project.own_boreholes) / project.active_length
    boreholes = []
    for borehole in project.boreholes:
        scaled = {"length": round(borehole.length * factor, 3)}
        boreholes.append(borehole.model_copy(update=scaled) if borehole.name in own else borehole)
    return project.model_copy(update={"boreholes": tuple(boreholes)})


def with_load_factor(site: Project, scenario: Scenario, factor: float) -> Scenario:
    """The scenario with the loads of its own circuits multiplied by `factor`."""
    return with_own_operations(site, scenario, lambda operation: operation.scaled(factor))


def mean_undisturbed_temperature(project: Project, lengths: Floats) -> Floats:
    """The undisturbed ground temperature in °C, averaged along the own boreholes, for each of these mean lengths."""
    own = project.own_boreholes
    top = float(np.mean([borehole.buried_depth for borehole in own]))
    # One borehole stands for all. Per metre of mean length it descends by their height, weighted by their length.
    weighted_height = sum(borehole.length * (borehole.bottom - borehole.buried_depth) for borehole in own)
    descent = weighted_height * len(own) / project.active_length**2
    depths = top + descent * np.append(0, np.geomspace(0.1, lengths.max(), 300))
    profile = steady_temperature(with_sine_wave(project), depths)
    mean_down_to = np.cumsum(np.diff(depths) * (profile[1:] + profile[:-1]) / 2) / (depths[1:] - top)
    return np.asarray(np.interp(top + descent * lengths, depths[1:], mean_down_to))


def _allowed_mean_lengths(site: Project) -> Floats:
    """The mean lengths, in steps of 0.1 m, that the property allows. No single borehole gets shorter than 1 m."""
    own = site.own_boreholes
    mean = mean_length(site)
    factors = []
    for borehole in own:
        down_to_max_depth = (site.plot.max_depth - borehole.buried_depth) / borehole.direction[2]
        factors.append(min(down_to_max_depth, _MAX_BOREHOLE_LENGTH) / borehole.length)
    shortest = max(site.plot.min_length, mean / min(borehole.length for borehole in own))
    longest = mean * min(factors)
    lengths = np.arange(math.ceil(10 * shortest - 1e-6), math.floor(10 * longest + 1e-6) + 1) / 10
    if not len(lengths):
        raise InputError("the maximum depth leaves no room for the minimum length. Change one.", "plot", ("plot",))
    return lengths


def _zero_load_value(project: Project, limit: Margin, lengths: Floats) -> Floats:
    """What a limit would see at each mean length without any load: a ground temperature, or no ice, change or heat."""
    if limit.unit == "°C":
        return mean_undisturbed_temperature(project, lengths)
    if limit.key == "frost_free_wall":
        return np.full_like(lengths, mean_undisturbed_temperature(project, np.array([_TOP_STRETCH]))[0])
    return np.zeros_like(lengths)


def _run(
    site: Project, trial: Scenario, is_estimate: bool, may_stop: bool, text: str
) -> Generator[Progress, None, TrialOutcome]:
    """One run of a search. Monitoring points refine the grid, so one that confirms keeps them, as the user's will."""
    if not is_estimate:
        return run_trial(site, trial, site.simulation.quality, text, may_stop=may_stop)
    unmonitored = site.model_copy(update={"probes": ()})
    if can_forecast(site, trial):
        return forecast(unmonitored, trial, text)
    return run_trial(unmonitored, trial, "draft", text, may_stop=may_stop)


def _without_groundwater_flow(site: Project) -> Project:
    layers = tuple(layer.model_copy(update={"darcy_velocity": (0.0, 0.0)}) for layer in site.ground.layers)
    ground = site.ground.model_copy(update={"layers": layers})
    return site.model_copy(update={"ground": ground, "groundwater": None, "wells": (), "doublets": ()})


def _without_latent_heat(site: Project) -> Project:
    layers = tuple(map(_with_dry_pores, site.ground.layers))
    zones = tuple(map(_with_dry_pores, site.ground.zones))
    return site.model_copy(update={"ground": site.ground.model_copy(update={"layers": layers, "zones": zones})})


def _with_dry_pores(rock: Rock) -> Rock:
    """The layer or zone without water that could freeze, but with the same bulk properties, frozen and thawed."""
    if not (rock.freezing and rock.water_content):
        return rock
    frozen = {"frozen_conductivity": rock.frozen_conductivity, "frozen_heat_capacity": rock.frozen_heat_capacity}
    bulk = {"given_conductivity": rock.conductivity, "given_heat_capacity": rock.heat_capacity, "matrix": None}
    return rock.model_copy(update={**bulk, "saturation": 0.0, "freezing": rock.freezing.model_copy(update=frozen)})
