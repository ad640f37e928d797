"""The search for a size, on made-up margins whose every value is known."""

from functools import cache

import numpy as np
import pytest

from gshp_designer.design.search import TOLERANCE, SearchProblem, search
from gshp_designer.design.trials import TrialOutcome
from gshp_designer.results.analysis.margins import Margin
from gshp_designer.results.analysis.verdict import Verdict
from tests.helpers import finished

SIZES = np.arange(100, 4001) / 10


def outcome(margins, share_run=1.0):
    return TrialOutcome(Verdict(None, tuple(margins), "01-01", 1), (), np.zeros(0), share_run)


@cache
def made_up(seed):
    """A field whose strain is not quite 1/length, on a gradient, with a draft grid that is a little off."""
    rng = np.random.default_rng(seed)
    gradient = rng.uniform(0, 0.04)
    exponent = rng.uniform(0.75, 1.05)
    error = rng.uniform(0.96, 1.04)
    cooling, warming, highest = *10 ** rng.uniform(-0.5, 1.4, 2), rng.uniform(14, 30)
    ice = rng.choice([0, rng.uniform(0.05, 0.5)])

    def at_rest(limit, sizes):
        return (10 + gradient * sizes / 2) * (limit is None or limit.unit == "°C")

    def margins(size, is_estimate, share_run=1.0):
        strain = share_run ** (seed % 3 / 10) * (100 / size) ** exponent * (error if is_estimate else 1)
        ground = at_rest(None, size)
        coldest = ground - cooling * strain
        radius = 0.075 + 0.2 * np.sqrt(-coldest - 1) if coldest < -1 else 0
        return [
            Margin("min_fluid_temperature", "Lowest", "°C", 1, -4, coldest, 0),
            Margin("max_fluid_temperature", "Highest", "°C", -1, highest, ground + warming * strain, 0),
            *([Margin("max_ice_radius", "Ice", "m", -1, ice, radius, 0)] if ice else []),
        ]

    def run(size, is_estimate, may_stop):
        for share_run in (0.1, 0.2, 0.4) if may_stop else ():
            so_far = outcome(margins(size, is_estimate, share_run), share_run)
            if so_far.governing_margin < -1:
                return so_far
        return outcome(margins(size, is_estimate))
        yield

    works = SIZES[[all(limit.margin >= 0 for limit in margins(size, False)) for size in SIZES.tolist()]]
    return SearchProblem(SIZES, run, at_rest), works, rng.uniform(10, 400)


@pytest.mark.parametrize("estimates", [True, False])
def test_the_search_finds_what_trying_every_size_finds(estimates):
    kinds = set()
    for seed in range(80):
        problem, works, start = made_up(seed)
        found = finished(search(problem, start, estimates=estimates))
        assert not found.best.is_estimate
        assert not found.best.is_stopped
        assert (found.best.governing_margin >= 0) == bool(len(works)), seed
        is_bounded = len(works) and works[-1] < 0.98 * SIZES[-1]
        if len(works):
            assert works[0] <= found.best.size <= works[0] * (1 + 2 * TOLERANCE) + 0.1, seed
        if is_bounded:
            assert works[-1] * (1 - 2 * TOLERANCE) - 0.1 <= found.upper_end.size <= works[-1], seed
        kinds.add("range" if is_bounded else "open" if len(works) else "none")
    assert kinds == {"range", "open", "none"}


@pytest.mark.parametrize(
    ("key", "unit", "zero_load", "slope"), [("frost_free_wall", "K", 100.0, 2), ("min_fluid_temperature", "°C", 5.0, 5)]
)
def test_estimates_whose_slope_is_too_steep_cost_no_length(key, unit, zero_load, slope):
    """The estimates cross zero at 103 m. The full run's margin is small there, although 100 m would do."""

    def run(size, is_estimate, may_stop):
        margin = 100 * (1 - 103 / size) if is_estimate else slope * (1 - 100 / size)
        return outcome([Margin(key, "Limit", unit, 1, 0, margin, 0)])
        yield

    problem = SearchProblem(SIZES, run, lambda limit, sizes: np.full_like(sizes, zero_load))
    assert 100 <= finished(search(problem, 150)).best.size <= 100.5
