"""Runs a scenario into a result file."""

import os
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from pathlib import Path

from gshp_designer.project.dates import HOUR
from gshp_designer.project.editing import find_scenario
from gshp_designer.project.errors import InputError
from gshp_designer.project.files import SUFFIX
from gshp_designer.project.model import Project
from gshp_designer.project.scenario import Scenario
from gshp_designer.results.reader import Result
from gshp_designer.results.store import make_way, previous_file
from gshp_designer.results.writer import ResultWriter
from gshp_designer.solver.output import SimulationError
from gshp_designer.solver.simulation import Simulation


def run(
    project: Project,
    output: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> Result:
    """Simulate the named scenario, or the first, into the HDF5 file `output`.

    `progress` is called with the share done, 0 to 1. If it raises, the run stops and the file keeps what was computed.
    """
    chosen = find_scenario(project, scenario)
    with closing(run_to_file(project, chosen, Path(output))) as steps:
        for hours in steps:
            if progress:
                progress(hours / chosen.total_hours)
    return Result(output)


def run_to_file(project: Project, scenario: Scenario, path: Path) -> Generator[int, None, None]:
    """Yields the hours done after each block. Closing the generator stops the run and keeps what was computed."""
    if path.suffix.lower() == SUFFIX:
        raise InputError("results would overwrite a project file. Give a name that ends in .h5.", str(path))
    simulation = Simulation(project, scenario)
    try:
        make_way(path)
        yield from _write(project, simulation, path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else "the file is in use"
        raise InputError(f"results cannot be written ({cause}). Choose another place for them.", str(path)) from None


def _write(project: Project, simulation: Simulation, path: Path) -> Generator[int, None, None]:
    writer, complete, reason = None, False, ""
    try:
        writer = ResultWriter(path, project, simulation.scenario, simulation.layout, simulation.column_depths)
        for block in simulation.blocks():
            writer.append(block)
            hours = round(block.time[-1] / HOUR)
            complete = hours == simulation.scenario.total_hours
            yield hours
    except SimulationError as error:
        reason = str(error)
        raise
    finally:
        if writer:
            writer.close(complete, reason)
        with suppress(FileNotFoundError):
            if complete:
                previous_file(path).unlink()
            elif writer is None or writer.is_empty:
                previous_file(path).replace(path)
