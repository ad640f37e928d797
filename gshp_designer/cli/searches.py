"""The work of `gshp size`, `gshp layout` and `gshp check-grid`."""

import sys
from collections.abc import Generator
from pathlib import Path
from typing import Any

from gshp_designer.cli import runs, terminal
from gshp_designer.cli.json_data import margin_data, verdict_data
from gshp_designer.cli.options import NO_DESIGN
from gshp_designer.cli.runs import Answer
from gshp_designer.design.grid_check import check_grid
from gshp_designer.design.sizing import Sizing, size, variants_in_words
from gshp_designer.design.trials import Progress
from gshp_designer.presentation.tables import Cell, Column, Table
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.design_period import duration_text, extended_to_design_period
from gshp_designer.project.editing import with_site
from gshp_designer.project.files import load, save
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.text.messages import Message
from gshp_designer.text.units import METRE, PERCENT


def size_borefield(
    project_file: Path,
    scenario_name: str | None,
    quality: str | None,
    *,
    of_load: bool,
    with_variants: bool,
    apply: bool,
    as_json: bool,
) -> None:
    """Find the minimum borehole length, or `of_load` the maximum load, that meets the limits."""
    project = runs.load_for_run(project_file, quality)
    scenario = runs.scenario_in(project_file, project, scenario_name)
    sizing, variants = _search(project_file, size(project, scenario, of_load, with_variants))
    if as_json:
        without = {left_out: _sizing_data(variant) for left_out, variant in variants.items()}
        terminal.print_json(_sizing_data(sizing) | {"without": without})
    elif sizing.meets_limits:
        terminal.print_lines(sizing.in_words(), *variants_in_words(sizing, variants), "")
        terminal.print_table(_trial_table(sizing, project.simulation.quality))
    _warn_or_exit(project_file, sizing, as_json)
    if apply:
        _store(project_file, scenario, sizing)


def lay_out(
    project_file: Path, scenario_name: str | None, quality: str | None, *, by_cost: bool, apply: bool, as_json: bool
) -> None:
    """Find the layouts with the minimum total borehole length, or `by_cost` the cheapest."""
    from gshp_designer.design.layout import find_layouts  # slow to import, and sizing does without it

    project = runs.load_for_run(project_file, quality)
    scenario = runs.scenario_in(project_file, project, scenario_name)
    alternatives = _search(project_file, find_layouts(project, scenario, by_cost))
    if as_json:
        data = [
            {
                **_sizing_data(alternative.sizing),
                "pattern": alternative.layout.description,
                "cost": alternative.cost,
                "points": alternative.layout.points.tolist(),
            }
            for alternative in alternatives
        ]
        terminal.print_json({"alternatives": data})
    else:
        for number, alternative in enumerate(alternatives, 1):
            template = "{number}. {layout}\n   {sizing}"
            terminal.print_lines(
                Message(template, number=number, layout=alternative.in_words(), sizing=alternative.sizing.in_words())
            )
    best = alternatives[0].sizing
    _warn_or_exit(project_file, best, as_json)
    if apply:
        _store(project_file, scenario, best)


def compare_grids(project_file: Path, scenario_name: str | None, quality: str | None, *, as_json: bool) -> None:
    """Run a scenario on two grids, and print how its results differ."""
    project = runs.load_for_run(project_file, quality)
    scenario = runs.scenario_in(project_file, project, scenario_name)
    check = _search(project_file, check_grid(project, scenario))
    terminal.print_warnings(check.warnings)
    if not as_json:
        terminal.print_lines(check.in_words(), "")
        terminal.print_table(check.table())
        return
    data = {
        "grids": check.grids,
        "governing": check.comparisons[0].key,
        "figures": {
            comparison.key: {"unit": comparison.unit, "values": [comparison.coarser, comparison.finer]}
            for comparison in check.comparisons
        },
        "holds": check.passes,
        "warnings": check.warnings,
    }
    terminal.print_json(data)


def _search(project_file: Path, steps: Generator[Progress, None, Answer]) -> Answer:
    """A search's answer. Whatever stops it is an error in the project's file."""
    try:
        return runs.with_progress(steps)
    except (InputError, SimulationError) as error:
        raise InputError(error.message, str(project_file)) from None


def _sizing_data(sizing: Sizing) -> dict[str, Any]:
    """The keys of `gshp size --json`, which docs/command-line.md lists."""
    key = "load_factor" if sizing.of_load else "length"
    upper_end = sizing.search.upper_end
    return {
        key: sizing.answer if sizing.meets_limits else None,
        "feasible": sizing.meets_limits,
        **verdict_data(sizing.verdict),
        f"nearest_{key}": sizing.answer,
        "longest_length": upper_end.size if upper_end else None,
        "boreholes": len(sizing.site.own_boreholes),
        "total_length": sizing.site.active_length,
        "governing": margin_data(sizing.governing),
        "margins": {margin.key: margin.margin for margin in sizing.verdict.margins},
        "runs": len(sizing.search.samples),
        "message": sizing.in_words(),
        "warnings": sizing.warnings,
    }


def _trial_table(sizing: Sizing, quality: str) -> Table:
    """A row for each run of the search, with its margins. Those of a stopped run cover only the years it ran."""
    if sizing.of_load:
        size_column = Column("size", Message("Load"), PERCENT, ".1f")
    else:
        size_column = Column("size", Message("Length"), METRE, ".1f")
    margin_columns = {
        margin.key: Column(margin.key, Message("Margin: {limit}", limit=margin.label), margin.margin_unit, "+.2f")
        for margin in sizing.search.best.outcome.margins
    }
    estimate = "forecast" if sizing.has_forecasts else "draft"
    rows = []
    for sample in sorted(sizing.search.samples, key=lambda sample: sample.size):
        row: dict[str, Cell] = {
            "size": 100 / sample.size if sizing.of_load else sample.size,  # the search's size is 1 / the load factor
            "grid": estimate if sample.is_estimate else quality,
        }
        if sample.is_stopped:
            row["stopped"] = sample.outcome.verdict.shortfall
        row |= {margin.key: margin.margin for margin in sample.outcome.margins if margin.key in margin_columns}
        rows.append(row)
    columns = [size_column, Column("grid", Message("Grid"))]
    if any(sample.is_stopped for sample in sizing.search.samples):
        columns.append(Column("stopped", Message("Stopped after")))
    return Table([*columns, *margin_columns.values()], rows)


def _warn_or_exit(project_file: Path, sizing: Sizing, as_json: bool) -> None:
    """Print the answer's warnings, and end the process if nothing meets the limits."""
    terminal.print_warnings(sizing.warnings)
    if as_json and sizing.failure_reason:  # which the answer in words holds already
        terminal.print_warnings([sizing.failure_reason])
    if not sizing.meets_limits:
        terminal.print_error(Message("{file}: {answer}", file=str(project_file), answer=sizing.in_words()))
        sys.exit(NO_DESIGN)


def _store(project_file: Path, scenario: Scenario, sizing: Sizing) -> None:
    """Save the answer in the project. A scenario that is shorter than the design period is lengthened."""
    project = load(project_file)  # without the --quality of this one command
    row = [stored.name for stored in project.scenarios].index(scenario.name)
    applied = sizing.scenario if sizing.of_load else extended_to_design_period(project.limits, scenario)
    scenarios = (*project.scenarios[:row], applied, *project.scenarios[row + 1 :])
    site = project.site_of(scenario).model_copy(update={"boreholes": sizing.site.boreholes, "scenarios": scenarios})
    save(with_site(project, scenario, row, site), project_file)
    if applied.total_hours != scenario.total_hours:
        template = "The scenario now lasts the design period of {period}."
        terminal.print_status(Message(template, period=duration_text(applied.total_hours)))
    used_quality = sizing.site.simulation.quality
    if used_quality != project.simulation.quality:
        template = "sized on the {used} grid. A run on the project's {own} grid may not pass."
        terminal.print_warnings([Message(template, used=used_quality, own=project.simulation.quality)])
    terminal.print_status(terminal.stored_in(project_file))
