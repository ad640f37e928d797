"""Runs that stay in memory, to learn how a design keeps its limits."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.dates import HOURS_PER_YEAR
from gshp_designer.project.errors import InputError
from gshp_designer.project.limits import Limits
from gshp_designer.project.model import Project, Quality
from gshp_designer.project.scenario import VARIED, FixedTemperature, Operation, Scenario, ServeLoads
from gshp_designer.results.margins import Margin, find_margins
from gshp_designer.results.summary import columns_of
from gshp_designer.solver.simulation import Simulation

_HELD = "a fixed temperature is sized to its heat. Give that under Limits, and run for at least a year."


@dataclass(frozen=True)
class Progress:
    """What a search yields: what it is trying, and how far that run is."""

    text: str
    share: float


@dataclass(frozen=True)
class Outcome:
    margins: list[Margin]
    warnings: tuple[str, ...]
    power: Floats  # [step], W of the field


@dataclass(frozen=True)
class Trial:
    """A whole run. Its margins leave out the limits on doublets."""

    datasets: dict[str, Any]  # as a result file names them
    series: dict[str, Any]  # of the field's own circuits, as [step, circuit]
    lengths: Floats  # [circuit], m in use
    margins: list[Margin]
    warnings: tuple[str, ...]


def own_operations(project: Project, scenario: Scenario) -> list[Operation]:
    return [each for name, is_own in project.circuit_names.items() if is_own and (each := scenario.operation_of(name))]


def with_own_operations(project: Project, scenario: Scenario, change: Callable[[Operation], Operation]) -> Scenario:
    circuits = tuple(
        each.model_copy(update={"operation": change(each.operation)}) if project.circuit_names[each.circuit] else each
        for each in scenario.circuits
    )
    return scenario.model_copy(
        update={"operation": scenario.operation and change(scenario.operation), "circuits": circuits}
    )


def for_trials(project: Project, scenario: Scenario) -> tuple[Project, Scenario]:
    """The site, and the scenario over the limits' horizon. Raises `InputError` if there is nothing to size to."""
    site, limits = project.site_of(scenario), project.limits
    operations, is_held = own_operations(site, scenario), isinstance(scenario.operation, FixedTemperature)
    if not operations:
        raise InputError(
            f'scenario "{scenario.name}" is idle, so there is nothing to size. Give it a load.',
            "operation",
            ("scenarios",),
        )
    no_bounds = {"measured_at", "horizon_years", "min_return_temperature", "max_return_temperature"}
    no_bounds |= set() if is_held else {"min_yearly_heat"}
    if not limits.model_dump(exclude=no_bounds, exclude_defaults=True):
        raise InputError(
            "sizing needs limits. Give at least one under Limits, such as the lowest fluid temperature.",
            "limits",
            ("limits",),
        )
    if is_held and limits.min_yearly_heat is None:
        raise InputError(_HELD, "limits.min_yearly_heat", ("limits",))
    return over_horizon(project, scenario)


def over_horizon(project: Project, scenario: Scenario) -> tuple[Project, Scenario]:
    """The site, and the scenario for as long as the limits apply. Raises `InputError` if that is too short to tell."""
    site, limits = project.site_of(scenario), project.limits
    changes: dict[str, Any] = dict.fromkeys(VARIED)
    if limits.horizon_years:
        changes |= {"years": limits.horizon_years, "hours": None}
    try:
        trial = Scenario.model_validate({**dict(scenario), **changes})
    except ValueError:
        raise InputError(
            "the horizon takes too many steps. Lengthen the scenario's time step.", "limits", ("limits",)
        ) from None
    if any(trial.total_hours <= (each.first_year - 1) * HOURS_PER_YEAR for each in own_operations(site, scenario)):
        reason = "an operation begins after the run has ended. Lengthen the scenario or the limits' horizon."
        raise InputError(reason, scenario.name, ("scenarios",))
    if (
        isinstance(scenario.operation, FixedTemperature)
        and limits.min_yearly_heat is not None
        and trial.total_hours < scenario.operation.first_year * HOURS_PER_YEAR
    ):
        raise InputError(_HELD, "limits.min_yearly_heat", ("limits",))
    return site.model_copy(update={"probes": ()}), trial


def try_out(project: Project, scenario: Scenario, quality: Quality, text: str) -> Generator[Progress, None, Outcome]:
    trial = yield from run_in_memory(project, scenario, quality, text)
    return Outcome(trial.margins, trial.warnings, trial.datasets["field/power"])


def run_in_memory(
    project: Project, scenario: Scenario, quality: Quality, text: str
) -> Generator[Progress, None, Trial]:
    """A cut-out would keep any field within its limits, at the cost of backup heat. So here it is a limit itself."""
    pumps = [each.heat_pump for each in own_operations(project, scenario) if isinstance(each, ServeLoads)]
    cut_outs = [each.cut_out_temperature for each in pumps if each and each.cut_out_temperature is not None]
    scenario = with_own_operations(project, scenario, _without_cut_out)
    plot = project.plot if project.limits.max_boundary_change else project.plot.model_copy(update={"boundary": ()})
    project = project.model_copy(
        update={"simulation": project.simulation.model_copy(update={"quality": quality}), "plot": plot}
    )
    parts: dict[str, list[Any]] = {}
    for block in Simulation(project, scenario, is_trial=True).blocks():
        others = {name: each for name, each in block.water.items() if name.startswith(("doublets/", "wells/time"))}
        others["time"] = block.time
        for group, series in (("field/", block.field), ("circuits/", block.circuits), ("", others)):
            for name, values in series.items():
                parts.setdefault(group + name, []).append(values)
        yield Progress(text, float(block.time[-1]) / 3600 / scenario.total_hours)
    run = {name: np.concatenate(each) for name, each in parts.items()}
    series, lengths = columns_of(project, None, block.field, run.__getitem__)
    margins = find_margins(project.limits, scenario, [(run["time"], series)])
    if cut_outs and margins:
        source = Limits(
            measured_at="outlet" if "outlet_temperature" in series else "mean_fluid",
            min_fluid_temperature=max(cut_outs),
        )
        (found,) = find_margins(source, scenario, [(run["time"], series)])
        margins.append(replace(found, key="cut_out_temperature", label="Heat pump's cut-out"))
    return Trial(run, series, lengths, margins, block.warnings)


def _without_cut_out(operation: Operation) -> Operation:
    if isinstance(operation, ServeLoads) and operation.heat_pump:
        return operation.model_copy(
            update={"heat_pump": operation.heat_pump.model_copy(update={"cut_out_temperature": None})}
        )
    return operation
