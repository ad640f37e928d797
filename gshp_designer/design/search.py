"""A root search for the minimum size that meets all limits, built to need few 3D runs.

The size s is a borehole length, or the inverse of a factor on the load, so a greater size always strains the ground
less. The value that a limit looks at, such as the minimum mean fluid temperature, is split in two:

    value(s) = zero_load_value(s) + excursion(s)

The zero-load value is that of the undisturbed ground, and needs no run. The excursion is what the load adds, and is
roughly proportional to 1/s. The search interpolates it, linearly in 1/s, between the runs so far, and runs next where
the smallest margin should reach zero.

Example: the ground is at 11 °C and the limit is −1.5 °C, so the fluid may cool by 12.5 K. If a run with 100 m cools it
by 15 K, the search tries 100 m × 15/12.5 = 120 m next.

Estimates come first: forecasts, or runs on the draft grid. They give the curve, and the full runs correct it. So one or
two full runs usually confirm the answer. A run that fails clearly is stopped early. It tells the search where to go on,
but is never its answer. Nothing here knows the solver: a `SearchProblem` brings the function that runs it.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.design.trials import Progress, TrialOutcome
from gshp_designer.results.analysis.margins import Margin, governing_margin

TOLERANCE = 0.004
"""The fraction by which an answer may exceed a size that fails, or the size that the search would try next."""

_ESTIMATE_TOLERANCE = 0.02
_CORRECTED_RANGE = 1.25  # the factor on the size, beyond the full runs, up to which their trend corrects the estimates
_SMALL_MARGIN = 0.25  # K, or its equivalent for a limit that is no temperature
_MAX_RUNS = 18  # for one end of the range, of estimates or of full runs
_MAX_STOPPED_RUNS = 6  # likewise
_GROWTH_PER_DOUBLING = 1.1  # of the size that a typical borefield needs, with each doubling of the design period

_IRREGULAR_LIMITS = ("frost_free_wall", "max_ice_radius")
"""The limits whose margins have kinks and plateaus, since the depth at which they govern changes with the size."""

# Which end of the range of passing sizes is sought. Multiplying sizes by it puts that end first.
_LOWER_END = 1
_UPPER_END = -1


@dataclass(frozen=True)
class Sample:
    """One run of a search: its size, its outcome, and whether it is only an estimate."""

    size: float
    outcome: TrialOutcome
    is_estimate: bool

    @property
    def governing_margin(self) -> float:
        """The smallest margin in K or its equivalent; negative if a limit fails, and infinite if none applies."""
        return self.outcome.governing_margin

    @property
    def is_stopped(self) -> bool:
        """Whether the run was stopped early. Its margins are then upper bounds on those of the design period."""
        return self.outcome.is_stopped

    def margin_to(self, limit: Margin) -> float | None:
        """Its margin to the same limit, in that limit's unit. None if it was stopped before that limit applied."""
        return next((margin.margin for margin in self.outcome.margins if margin.key == limit.key), None)


class Run(Protocol):
    """Gives the outcome at a size, or an estimate of it. With `may_stop`, a run that fails clearly may end early."""

    def __call__(self, size: float, is_estimate: bool, may_stop: bool) -> Generator[Progress, None, TrialOutcome]: ...


@dataclass(frozen=True)
class SearchProblem:
    """What a search needs to know about the thing that it sizes."""

    sizes: Floats
    """All sizes that may be tried, in rising order."""
    run: Run
    """Runs the solver."""
    zero_load_value: Callable[[Margin, Floats], Floats]
    """The value that a limit would see at each of the given sizes, were there no load."""
    is_fixed_temperature: bool = False
    """Whether the fluid temperature is given, so that the load grows with the size."""
    can_level_off: bool = False
    """Whether a margin may stop growing with the size, so that a small margin does not prove a size to be minimal."""


@dataclass(frozen=True)
class SearchResult:
    """The answer of a search, with the runs that led to it."""

    best: Sample
    """The minimum size that meets the limits, or else the size that comes nearest. Its run was not stopped."""
    upper_end: Sample | None
    """The maximum size that meets them, if greater ones fail again: deep ground may be too warm for cooling."""
    samples: list[Sample]
    """All runs, in the order in which they were made."""
    curves: list[tuple[Floats, Floats]]
    """For each limit, the sizes around the samples and the margin that is expected at each."""


def search(
    problem: SearchProblem, start: float, *, estimates: bool = True, both_ends: bool = True
) -> Generator[Progress, None, SearchResult]:
    """Find the minimum size that meets all limits, beginning at the size `start`.

    With `estimates`, those come first. With `both_ends`, the maximum size is sought too, if the greatest size of the
    problem is expected to fail.
    """
    samples: list[Sample] = []
    if estimates:
        yield from _find_end(problem, samples, start, is_estimate=True, end=_LOWER_END)
        # The estimates may err either way, so this aims at the middle of the sizes that would be accepted.
        start = _predict_end(problem, samples, is_estimate=True, end=_LOWER_END, allowance=0.6 * TOLERANCE)
    best = yield from _find_end(problem, samples, start, is_estimate=False, end=_LOWER_END)

    def has_upper_end() -> bool:
        return both_ends and best.governing_margin >= 0 and _governing_margins(problem, samples, False)[-1] < 0

    upper_end = None
    if estimates and has_upper_end():
        start = _predict_end(problem, samples, is_estimate=False, end=_UPPER_END)
        yield from _find_end(problem, samples, start, is_estimate=True, end=_UPPER_END)
    if has_upper_end():
        start = _predict_end(problem, samples, is_estimate=False, end=_UPPER_END)
        longest = yield from _find_end(problem, samples, start, is_estimate=False, end=_UPPER_END)
        if longest.size < problem.sizes[-1]:
            upper_end = longest
    return _result(problem, samples, best, upper_end)


def estimate(problem: SearchProblem, start: float) -> Generator[Progress, None, SearchResult]:
    """Like `search`, but by forecasts alone. The answer is the one that lies nearest to the minimum size."""
    samples: list[Sample] = []
    yield from _find_end(problem, samples, start, is_estimate=True, end=_LOWER_END)
    size = _predict_end(problem, samples, is_estimate=True, end=_LOWER_END)
    return _result(problem, samples, min(samples, key=lambda sample: abs(sample.size - size)), None)


def _result(problem: SearchProblem, samples: list[Sample], best: Sample, upper_end: Sample | None) -> SearchResult:
    tried = [sample.size for sample in samples]
    shown = (problem.sizes >= 0.85 * min(tried)) & (problem.sizes <= 1.15 * max(tried))
    expected = _expected_margins(problem, samples, is_estimate=False)
    curves = [(problem.sizes[shown], margins[shown]) for _, margins in expected]
    return SearchResult(best, upper_end, samples, curves)


def _find_end(
    problem: SearchProblem, samples: list[Sample], size: float, is_estimate: bool, end: int
) -> Generator[Progress, None, Sample]:
    """The run at one `end` of the passing sizes, or else the run that comes nearest. Adds its runs to `samples`.

    The comments speak of the lower end. For the upper end, swap "below" and "above".
    """
    sizes = problem.sizes
    tolerance = _ESTIMATE_TOLERANCE if is_estimate else TOLERANCE

    def is_close(size: float, reference: float) -> bool:
        return abs(size / reference - 1) <= tolerance

    for attempt in range(_MAX_RUNS):
        size = float(sizes[np.abs(sizes - size).argmin()])
        may_stop = attempt < _MAX_STOPPED_RUNS and _may_stop(problem, samples, size, is_estimate)
        earlier = [sample for sample in samples if sample.size == size and sample.is_estimate == is_estimate]
        if not any(may_stop or not sample.is_stopped for sample in earlier):
            outcome = yield from problem.run(size, is_estimate, may_stop)
            samples.append(Sample(size, outcome, is_estimate))
        tried = [sample for sample in samples if sample.is_estimate == is_estimate]
        tried.sort(key=lambda sample: end * sample.size)
        completed = [sample for sample in tried if not sample.is_stopped]
        passing = next((sample for sample in completed if sample.governing_margin >= 0), None)
        best = passing or max(completed or tried, key=lambda sample: sample.governing_margin)

        size = _predict_end(problem, samples, is_estimate, end)
        if is_estimate and any(sample.is_stopped and sample.size == size for sample in tried):
            break  # even the best size fails clearly
        if not completed:
            size = _for_design_period(samples, size)
            continue
        nearest = min(completed, key=lambda sample: abs(sample.size / size - 1))
        distance = abs(nearest.size / size - 1)
        has_slope = len({sample.size for sample in samples if not sample.is_stopped}) > 1
        if is_estimate and has_slope and (distance < tolerance or attempt > 4):
            break  # estimates only have to give a slope and a starting point
        if is_estimate and distance < tolerance and sizes[0] < nearest.size < sizes[-1]:
            # The grid changes with the size in small jumps, which would spoil a slope between two close sizes.
            smaller, greater = nearest.size * (1 - tolerance), nearest.size * (1 + tolerance)
            goes_up = smaller < sizes[0] or (nearest.size < size and greater <= sizes[-1])
            size = greater if goes_up else smaller
            continue

        if passing is None:
            if _governing_margins(problem, samples, is_estimate).max() < 0 and distance < 0.03:
                break  # no size is expected to pass, and the best one has been tried
            if nearest.size == size:
                size *= 1 + end * tolerance / 2
            continue

        # The answer lies between the passing run and the failing run just below it, if there is one.
        failing = next((sample for sample in reversed(tried) if end * sample.size < end * passing.size), None)
        sizes_below = sizes[end * sizes < end * passing.size][::end]
        if not len(sizes_below):
            break
        next_below = float(sizes_below[-1])
        if failing and (is_close(failing.size, passing.size) or failing.size == next_below):
            break
        predicts_passing_run = is_close(size, passing.size)
        is_nearly_done = predicts_passing_run and passing.governing_margin < _SMALL_MARGIN and not problem.can_level_off
        if is_nearly_done and has_slope and _is_proved_by_margin(problem, passing, end):
            break
        if is_nearly_done and attempt < _MAX_RUNS // 2:  # later on, such small steps could use up the runs
            size = _furthest_within(sizes, passing.size, tolerance, end)  # if that fails, the search ends
            size = end * min(end * size, end * next_below)
            continue
        if predicts_passing_run:
            size = passing.size * (1 - end * 5 * tolerance)
        # Where the margin is far from linear, as that of an ice radius is, bisection gets on faster.
        bisects = (attempt >= 3 and attempt % 2 == 1) or (predicts_passing_run and problem.can_level_off)
        if failing and (bisects or not end * failing.size < end * size):
            size = float(np.sqrt(failing.size * passing.size))
        size = end * min(end * size, end * next_below)
    return best


def _may_stop(problem: SearchProblem, samples: list[Sample], size: float, is_estimate: bool) -> bool:
    """Whether a run at `size` is of no further use once it fails clearly.

    If no size passes, the one that comes nearest is reported, with the margins of a whole full run. That is the
    greatest size, or else one that estimates have to find by their whole margins.
    """
    if size == problem.sizes[-1]:
        return is_estimate
    return not samples or bool(_governing_margins(problem, samples, is_estimate).max() >= 0)


def _for_design_period(samples: list[Sample], size: float) -> float:
    """The next size to try, where `size` is expected to pass. If all runs were stopped, it suits only their years."""
    if not all(sample.is_stopped and sample.size < size for sample in samples):
        return size
    doublings_left = -np.log2(samples[-1].outcome.share_run)
    return float(size * _GROWTH_PER_DOUBLING**doublings_left)


def _is_proved_by_margin(problem: SearchProblem, passing: Sample, end: int) -> bool:
    """Whether a passing run's margin alone shows it to lie at the `end`, with no failing run beside it.

    The curve's slope comes from other runs, and may be too steep. So the law of 1/s through this run must agree.
    """
    if governing_margin(passing.outcome.margins).key in _IRREGULAR_LIMITS:
        return False
    by_law = _predict_end(problem, [passing], passing.is_estimate, end)
    return end * (1 - by_law / passing.size) <= TOLERANCE


def _furthest_within(sizes: Floats, reference: float, fraction: float, end: int) -> float:
    """The size furthest towards the `end` that differs from the size `reference` by at most this `fraction`."""
    return float(sizes[np.abs(sizes / reference - 1) <= fraction][::end][0])


def _predict_end(
    problem: SearchProblem, samples: list[Sample], is_estimate: bool, end: int, allowance: float = TOLERANCE / 4
) -> float:
    """The size expected at one `end` of the passing sizes, or else the nearest to passing.

    It lies on the safe side by the fraction `allowance`.
    """
    margins = _governing_margins(problem, samples, is_estimate)[::end]
    sizes = problem.sizes[::end]
    if margins.max() < 0:
        return float(sizes[margins.argmax()])
    first = int((margins >= 0).argmax())
    if first == 0:
        return float(sizes[0])
    safer = int(np.abs(sizes - sizes[first] * (1 + end * allowance)).argmin())
    return float(sizes[safer if margins[safer] >= 0 else first])


def _governing_margins(problem: SearchProblem, samples: list[Sample], is_estimate: bool) -> Floats:
    """The smallest margin that is expected at each of the problem's sizes, in K or its equivalent."""
    governing = np.full(len(problem.sizes), np.inf)
    for limit, margins in _expected_margins(problem, samples, is_estimate):
        governing = np.minimum(governing, margins / limit.kelvin_equivalent)
    return governing


def _expected_margins(
    problem: SearchProblem, samples: list[Sample], is_estimate: bool
) -> Iterator[tuple[Margin, Floats]]:
    """Each limit, and the margin that is expected at each of the problem's sizes, in the limit's own unit.

    A stopped run only bounds its margins from above. So it counts only where the others would promise more.
    """
    samples = [sample for sample in samples if sample.is_estimate or not is_estimate]
    stopped = [sample for sample in samples if sample.is_stopped]
    basis = [sample for sample in samples if not sample.is_stopped] or [stopped.pop()]
    for limit in basis[0].outcome.margins:
        zero_load = problem.zero_load_value(limit, problem.sizes)
        counted = list(basis)
        margins = _curve_through(problem, counted, limit, zero_load)
        for sample in reversed(stopped):
            bound = sample.margin_to(limit)
            is_repeated = any((run.size, run.is_estimate) == (sample.size, sample.is_estimate) for run in counted)
            if not is_repeated and bound is not None and bound < np.interp(sample.size, problem.sizes, margins):
                counted.append(sample)
                margins = _curve_through(problem, counted, limit, zero_load)
        yield limit, margins


def _curve_through(problem: SearchProblem, samples: list[Sample], limit: Margin, zero_load: Floats) -> Floats:
    """The margin to `limit` at each of the problem's sizes: the estimates' curve, corrected by the full runs."""
    sizes = problem.sizes
    estimates = [sample for sample in samples if sample.is_estimate]
    full_runs = [sample for sample in samples if not sample.is_estimate]
    exponent = _size_exponent(problem, limit)
    excursion = _interpolate(*_excursions(estimates or full_runs, limit, sizes, zero_load), sizes, exponent)
    if estimates and full_runs:
        run_sizes, run_excursions = _excursions(full_runs, limit, sizes, zero_load)
        errors = run_excursions - np.interp(run_sizes, sizes, excursion)
        near_runs = sizes.clip(run_sizes[0] / _CORRECTED_RANGE, run_sizes[-1] * _CORRECTED_RANGE)
        excursion += _interpolate(run_sizes, errors, near_runs, exponent)
    return np.asarray(np.round(limit.sign * (zero_load + excursion - limit.bound), 9))


def _size_exponent(problem: SearchProblem, limit: Margin) -> int:
    """The n for which a limit's excursion is roughly proportional to sizeⁿ."""
    if not problem.is_fixed_temperature:
        return -1
    # At a fixed temperature each metre does the same: the heat grows with the length, and nothing else changes.
    return 1 if limit.key == "min_yearly_heat" else 0


def _excursions(samples: list[Sample], limit: Margin, sizes: Floats, zero_load: Floats) -> tuple[Floats, Floats]:
    """The samples' sizes in rising order, and at each the excursion of `limit`."""
    # From the margin, not the value: the circuit that is nearest to its cut-out, and so the bound, may change.
    pairs = sorted((sample.size, sample.margin_to(limit)) for sample in samples)
    known_sizes, margins = np.array(pairs).T
    return known_sizes, limit.bound + limit.sign * margins - np.interp(known_sizes, sizes, zero_load)


def _interpolate(known_sizes: Floats, known_values: Floats, sizes: Floats, exponent: int) -> Floats:
    """Values at `sizes` that are linear in size^exponent, between the known points and beyond them.

    Through a single point they are proportional to size^exponent. Between several, an exponent of 0 counts as −1.
    """
    if len(known_sizes) == 1:
        return np.asarray(known_values[0] * (sizes / known_sizes[0]) ** exponent)
    known_x = known_sizes ** (exponent or -1.0)
    x = sizes ** (exponent or -1.0)
    slopes = np.diff(known_values) / np.diff(known_x)
    left = np.clip(np.searchsorted(known_sizes, sizes) - 1, 0, len(known_sizes) - 2)
    return np.asarray(known_values[left] + (x - known_x[left]) * slopes[left])
