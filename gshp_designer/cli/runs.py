"""Runs scenarios in a terminal: with a progress bar and warnings on standard error, and Ctrl+C as Stop."""

import signal
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from rich.console import Console

from gshp_designer.cli.options import STOPPED_BY_SIGNAL
from gshp_designer.cli.terminal import errors_in, print_lines
from gshp_designer.presentation.display import show
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.editing import change, find_scenario
from gshp_designer.project.files import load, save
from gshp_designer.project.geometry.property_rules import rule_violations
from gshp_designer.project.model import Project
from gshp_designer.results.storage.reader import Result
from gshp_designer.results.storage.store import find_result, result_file, results_folder
from gshp_designer.runner.estimate import Estimate, estimate
from gshp_designer.solver.output.blocks import COMPILING_NOTICE, SimulationError
from gshp_designer.solver.stopping import stopping_when
from gshp_designer.text.messages import Message

Answer = TypeVar("Answer")

_MIN_SECONDS_FOR_ESTIMATE = 30  # where standard error is a file, shorter runs go without one
_console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)


def load_for_run(project_file: Path, quality: str | None) -> Project:
    """The project, with the `--quality` that was asked for in place of its own."""
    project = load(project_file)
    return change(project, "simulation.quality", quality) if quality else project


def scenario_in(project_file: Path, project: Project, name: str | None) -> Scenario:
    """The scenario of this name, or the first. An error names the file."""
    with errors_in(project_file):
        return find_scenario(project, name)


def estimate_for(project_file: Path, project: Project, scenario: Scenario) -> Estimate:
    """What a run would take. An error names the file."""
    with errors_in(project_file):
        return estimate(project, scenario)


def run_with_progress(
    project_file: Path,
    project: Project,
    name: str | None,
    output: Path | None,
    resume: bool = False,
    checkpoint_every: float | None = None,
) -> Result:
    """Run the named scenario, by default into the project's folder of results, and print its warnings.

    Ctrl+C and termination end the process, with a file from which the run can be resumed.
    """
    scenario = scenario_in(project_file, project, name)
    from gshp_designer.runner.running import resumable, run_to_file  # which loads the solver

    path = output or result_file(results_folder(project_file), scenario.name)
    if path.exists() and path.samefile(project_file):
        raise InputError(Message("results would overwrite the project. Give --output another name."), str(path))
    earlier = resumable(project, scenario, path) if resume else None
    if resume:
        _say(_resuming_text(earlier))
    else:
        needs = estimate_for(project_file, project, scenario)
        if needs.seconds + needs.seconds_for_ice > _MIN_SECONDS_FOR_ESTIMATE or _console.is_terminal:
            _say(Message('Scenario "{name}": {estimate}', name=scenario.name, estimate=needs.in_words()))
    hours = 0
    try:
        steps = run_to_file(project, scenario, path, earlier, checkpoint_every)
        with progress_bar(scenario.name) as show_progress, stop_signals() as signals, closing(steps):
            with stopping_when(lambda: signals):
                for hours in steps:
                    show_progress(scenario.name, hours / scenario.total_hours)
                    if signals:
                        break
            if signals and hours < scenario.total_hours:
                _say(_stopped_text(hours, path))
                sys.exit(STOPPED_BY_SIGNAL + signals[0])
    except SimulationError as error:
        raise InputError(error.message, str(project_file)) from None
    except InputError as error:
        # An error with a path lies in the project. Any other names its own file.
        raise error.in_file(project_file) if error.path else error from None

    result = Result(path)
    violations = [text for _, text in rule_violations(result.project)]
    for warning in (*violations, *result.warnings):
        _say(Message('Warning, scenario "{name}": {warning}', name=scenario.name, warning=warning))
    return result


def stored_or_run(project_file: Path, project: Project, name: str) -> Result:
    """The named scenario's stored result if that is complete and current, or else a new one."""
    with suppress(InputError):
        scenario = find_scenario(project, name)
        result = find_result(project_file, project, scenario)
        if result and result.complete and result.is_current(project, scenario):
            if not result.outdated:
                return result
            template = 'Scenario "{name}" runs again, as version {version} computed its result.'
            _say(Message(template, name=name, version=result.program_version))
    return run_with_progress(project_file, project, name, None)


def add_continued_scenario(project_file: Path, name: str | None) -> None:
    """Add a scenario to the project's file that continues from the end state of the named one."""
    from gshp_designer.design.continuation import continued_scenario

    project = load(project_file)
    scenario = scenario_in(project_file, project, name)
    result = stored_or_run(project_file, project, scenario.name)
    with errors_in(project_file):
        added = continued_scenario(project, scenario, result)
        save(change(project, "scenarios", [*project.scenarios, added]), project_file)
    print_lines(Message('Added scenario "{name}" to {file}', name=added.name, file=str(project_file)))


def with_progress(steps: Generator[Any, None, Answer]) -> Answer:
    """Run a search to its end under a progress bar, and return its answer. Each step has a `text` and a `share`."""
    with progress_bar("") as show_progress, closing(steps):  # which ends the threads of a search, after Ctrl+C too
        try:
            while True:
                progress = next(steps)
                show_progress(progress.text, progress.share)
        except StopIteration as end:
            answer: Answer = end.value
            return answer
        except KeyboardInterrupt:
            sys.exit(STOPPED_BY_SIGNAL + signal.SIGINT)


@contextmanager
def progress_bar(text: str) -> Iterator[Callable[[str, float], None]]:
    """Gives a function that shows a text and a share from 0 to 1. It also says when the solver is being compiled."""
    from gshp_designer.solver.kernels.compiling import when_compiling

    if not _console.is_terminal:
        with when_compiling(_say_compiling_once):
            yield lambda description, share: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=_console, transient=True)
    task = bar.add_task(show(text), total=1)
    with bar, when_compiling(_say_compiling_once):
        yield lambda description, share: bar.update(task, description=show(description), completed=share)


@contextmanager
def stop_signals() -> Iterator[list[int]]:
    """Collect Ctrl+C and termination in a list, so that a run can stop where it leaves a whole file."""
    received: list[int] = []
    earlier_handlers = {}
    for kind in (signal.SIGINT, signal.SIGTERM):
        earlier_handlers[kind] = signal.signal(kind, lambda number, _: received.append(number))
    try:
        yield received
    finally:
        for kind, handler in earlier_handlers.items():
            signal.signal(kind, handler)


def _say(text: str) -> None:
    """Print on standard error, above the progress bar if there is one."""
    _console.print(show(text))


@cache
def _say_compiling_once() -> None:
    _say(COMPILING_NOTICE)


def _stopped_text(hours: int, path: Path) -> Message:
    if not hours:
        return Message("Stopped during the set-up. Earlier results are unchanged.")
    template = "Stopped after {days:.0f} days. `gshp run --resume` goes on from {file}"
    return Message(template, days=hours / 24, file=str(path))


def _resuming_text(earlier: Result | None) -> Message:
    if earlier is None:
        return Message("There is no checkpoint, so the run begins anew.")
    if earlier.complete:
        return Message("The run is complete already.")
    days = earlier.rows("field") / earlier.scenario.steps_per_hour / 24
    return Message("Resuming after {days:.0f} days.", days=days)
