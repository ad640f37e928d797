"""Trials: runs over the design period that stay in memory, and tell how a design meets its limits."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.limits import RETURN_LIMITS
from gshp_designer.project.analysis.scenario import SCENARIO_PARTS, Operation, Scenario
from gshp_designer.project.base.dates import HOUR, HOURS_PER_YEAR
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.design_period import design_hours, extended_to_design_period
from gshp_designer.project.model import Project, Quality
from gshp_designer.results.analysis.margins import SCHEDULE, Margin, find_margins, return_temperature_margins
from gshp_designer.results.analysis.summary import series_by_circuit
from gshp_designer.results.analysis.unmet_demand import heat_pump_margins, schedule_margins
from gshp_designer.results.analysis.verdict import Verdict, judge, limits_that_apply
from gshp_designer.solver.output.blocks import Block
from gshp_designer.solver.simulation import Simulation
from gshp_designer.text.messages import Message

_INDEPENDENT_OF_SIZE = (*RETURN_LIMITS, SCHEDULE)
"""The keys of the margins that no borehole length can mend."""

_CLEAR_FAILURE = 1.0
"""By how many K, or their equivalent, a limit must be missed for a trial to be stopped."""

_UNLIMITED_SERIES = (
    "resistance", "reynolds_number", "pressure_drop", "pump_power", "heating_electricity", "cooling_electricity",
    "unmet_heating", "ice_volume", "power_alone", "fluid_temperature_alone",
)  # fmt: skip
"""Series that no margin reads. Over decades, each is megabytes."""


@dataclass(frozen=True)
class Progress:
    """What a search yields: what it is trying, and the share of that run which is done, from 0 to 1."""

    text: str
    share: float


@dataclass(frozen=True)
class TrialOutcome:
    """What a search keeps of a trial."""

    verdict: Verdict
    warnings: tuple[str, ...]
    power: Floats  # [step], W extracted by the borefield
    share_run: float = 1.0  # of the design period

    @property
    def margins(self) -> list[Margin]:
        """The margins that a search steers by: all that depend on the size of the borefield."""
        return [margin for margin in self.verdict.margins if margin.key not in _INDEPENDENT_OF_SIZE]

    @property
    def governing_margin(self) -> float:
        """The smallest margin in K or its equivalent; negative if a limit fails, and infinite if none applies."""
        return min((margin.margin / margin.kelvin_equivalent for margin in self.margins), default=np.inf)

    @property
    def is_stopped(self) -> bool:
        """Whether the trial failed so clearly that it was stopped. The rest could only have lowered its margins."""
        return self.share_run < 1


class RunSeries(NamedTuple):
    """A run's series, by the names that they have in a result file, its warnings, and the hours that it covers."""

    datasets: dict[str, Any]
    warnings: tuple[str, ...]
    hours: int


@dataclass(frozen=True)
class Trial:
    """A run over the design period, with its time series."""

    datasets: dict[str, Any]  # by the names that they have in a result file
    series: dict[str, Any]  # of the borefield's own circuits, each as [step, circuit]
    lengths: Floats  # [circuit], m of borehole in use
    verdict: Verdict
    warnings: tuple[str, ...]


def on_project_site(scenario: Scenario) -> Scenario:
    """The scenario without a ground, boreholes or other parts of its own, to run on `Project.site_of` it."""
    return scenario.model_copy(update=dict.fromkeys(SCENARIO_PARTS))


def with_quality(project: Project, quality: Quality) -> Project:
    """The project on the draft, normal or fine grid."""
    return project.model_copy(update={"simulation": project.simulation.model_copy(update={"quality": quality})})


def with_own_operations(project: Project, scenario: Scenario, change: Callable[[Operation], Operation]) -> Scenario:
    """The scenario with `change` applied to the operation of each own circuit. Neighbours' circuits stay."""
    circuits = []
    for entry in scenario.circuits:
        is_own = project.circuit_is_own[entry.circuit]
        circuits.append(entry.model_copy(update={"operation": change(entry.operation)}) if is_own else entry)
    main = change(scenario.operation) if scenario.operation else None
    return scenario.model_copy(update={"operation": main, "circuits": tuple(circuits)})


def prepare_sizing(project: Project, scenario: Scenario) -> tuple[Project, Scenario]:
    """What `over_design_period` gives. Raises `InputError` also if there is no load, or no limit to size to."""
    site = project.site_of(scenario)
    if not site.own_operations(scenario):
        reason = Message('scenario "{name}" is idle, so there is nothing to size. Give it a load.', name=scenario.name)
        raise InputError(reason, "operation", ("scenarios",))
    if set(limits_that_apply(site, scenario, project.limits)) <= set(RETURN_LIMITS):
        raise InputError(
            "sizing needs limits. Give at least one under Limits, such as the minimum fluid temperature.",
            "limits",
            ("limits",),
        )
    if scenario.holds_temperature and project.limits.min_yearly_heat is None:
        raise _needs_yearly_heat()
    return over_design_period(project, scenario)


def over_design_period(project: Project, scenario: Scenario) -> tuple[Project, Scenario]:
    """The scenario's site, and the scenario lasting the design period on it.

    Raises `InputError` if the design period ends before the limits can be evaluated.
    """
    site = project.site_of(scenario)
    limits = project.limits
    hours = design_hours(limits, scenario)
    if any(hours <= (operation.first_year - 1) * HOURS_PER_YEAR for operation in site.own_operations(scenario)):
        reason = "an operation begins after the run has ended. Lengthen the scenario or the design period."
        raise InputError(reason, scenario.name, ("scenarios",))
    main = scenario.operation
    is_sized_to_heat = scenario.holds_temperature and limits.min_yearly_heat is not None
    if main and is_sized_to_heat and hours < main.first_year * HOURS_PER_YEAR:
        raise _needs_yearly_heat()
    return site, on_project_site(extended_to_design_period(limits, scenario))


def _needs_yearly_heat() -> InputError:
    reason = "a fixed temperature is sized to its heat. Give that under Limits, and run for at least a year."
    return InputError(reason, "limits.min_yearly_heat", ("limits",))


def run_trial(
    project: Project, scenario: Scenario, quality: Quality, text: str, *, may_stop: bool = False
) -> Generator[Progress, None, TrialOutcome]:
    """Like `run_in_memory`, but compute and keep only what a search needs, since a search holds all its runs.

    With `may_stop`, the trial ends once it has clearly failed.
    """
    hours = design_hours(project.limits, scenario)

    def has_clearly_failed(run: RunSeries) -> bool:
        return outcome_of(project, scenario, run).governing_margin < -_CLEAR_FAILURE

    stop_if = has_clearly_failed if may_stop else None
    on_grid = with_quality(project, quality)
    run = yield from simulate_in_memory(on_grid, scenario, hours, text, limits_only=True, stop_if=stop_if)
    return outcome_of(project, scenario, run)


def run_in_memory(
    project: Project, scenario: Scenario, quality: Quality, text: str
) -> Generator[Progress, None, Trial]:
    """Run to the end of the design period, on the very grid that a run of the whole scenario has.

    `text` labels the progress.
    """
    hours = design_hours(project.limits, scenario)
    run = yield from simulate_in_memory(with_quality(project, quality), scenario, hours, text, limits_only=False)
    return _judged(project, scenario, run)


def outcome_of(project: Project, scenario: Scenario, run: RunSeries) -> TrialOutcome:
    """What a search keeps of a `run`."""
    verdict = _judged(project, scenario, run).verdict
    return TrialOutcome(verdict, run.warnings, run.datasets["field/power"], run.hours / verdict.design_hours)


def simulate_in_memory(
    project: Project,
    scenario: Scenario,
    hours: int,
    text: str,
    *,
    limits_only: bool,
    stop_if: Callable[[RunSeries], bool] | None = None,
) -> Generator[Progress, None, RunSeries]:
    """The first `hours` of a run. With `limits_only`, what no limit looks at is left out.

    `stop_if` is asked after 1, 2, 4, … years, up to half of the `hours`, whether the run so far is enough. Whole years
    hold every season's peak, and so tell how far off a borefield is.

    Heat pumps shed no load here, so that the margin to their cut-out tells how far off a short borefield is. Up to the
    step in which one would, a run gives the same numbers, and so it has the same verdict.
    """
    limits = project.limits
    unshed = with_own_operations(project, scenario, partial(_never_shedding, also_cooling=limits.limits_cooling))
    if not limits.max_boundary_change:
        # The solver watches the temperature along a property boundary if there is one, which takes time.
        project = project.model_copy(update={"plot": project.plot.model_copy(update={"boundary": ()})})

    pieces: dict[str, list[Any]] = {}

    def series_until(end: int, last: Block) -> RunSeries:
        datasets = {}
        for name in pieces:
            pieces[name] = [np.concatenate(pieces[name])]  # which frees the blocks, one series at a time
            rows_per_hour = 1 if name in last.water else scenario.steps_per_hour
            datasets[name] = pieces[name][0][: end * rows_per_hour]
        return RunSeries(datasets, last.warnings, end)

    next_check = HOURS_PER_YEAR
    for block in Simulation(project, unshed, is_trial=True, limits_only=limits_only).blocks():
        for name, values in _datasets_of(block).items():
            if not limits_only or name.partition("/")[2] not in _UNLIMITED_SERIES:
                pieces.setdefault(name, []).append(values)
        hours_done = float(block.time[-1]) / HOUR
        yield Progress(text, min(hours_done / hours, 1))
        if block.time[-1] >= HOUR * hours:
            break
        if stop_if and next_check <= min(hours_done, hours / 2):
            so_far = series_until(next_check, block)
            if stop_if(so_far):
                return so_far
            next_check *= 2
    return series_until(hours, block)


def _judged(project: Project, scenario: Scenario, run: RunSeries) -> Trial:
    """The `run` with its verdict."""
    limits = project.limits
    hours = run.hours
    datasets = run.datasets
    names = [name.removeprefix("field/") for name in datasets if name.startswith("field/")]
    series, lengths = series_by_circuit(project, None, names, datasets.__getitem__)
    chunks = [(datasets["time"], series)]
    margins = [
        *find_margins(limits, scenario, chunks),
        *return_temperature_margins(project, scenario, limits, datasets.__getitem__),
        *heat_pump_margins(project, scenario, hours, chunks),
        *schedule_margins(project, scenario, hours),
    ]
    return Trial(datasets, series, lengths, judge(project, scenario, limits, margins, hours), run.warnings)


def _datasets_of(block: Block) -> dict[str, Any]:
    """The series of a block that limits look at, by the names that they have in a result file."""
    datasets = {f"field/{name}": values for name, values in block.field.items()}
    datasets |= {f"circuits/{name}": values for name, values in block.circuits.items()}
    datasets |= {name: values for name, values in block.water.items() if name.startswith(("doublets/", "wells/time"))}
    datasets["time"] = block.time
    return datasets


def _never_shedding(operation: Operation, also_cooling: bool) -> Operation:
    """The operation without its heat pump's cut-out, and with `also_cooling` without its limit on passive cooling."""
    heat_pump = operation.building_heat_pump
    if heat_pump is None:
        return operation
    changes: dict[str, float | None] = {"cut_out_temperature": None}
    if also_cooling and heat_pump.cooling == "passive":
        changes["passive_limit"] = np.inf
    return operation.model_copy(update={"heat_pump": heat_pump.model_copy(update=changes)})
