"""The thread in which the solver runs, and the jobs that it is given.

A job is a generator over immutable inputs. The thread touches no Qt object: a timer in the window reads its attributes.
The solver is imported inside the jobs, because that takes most of a second, which the window should not wait for.
"""

import sys
import threading
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.editing import with_values
from gshp_designer.project.examples import new_project
from gshp_designer.project.model import Project
from gshp_designer.results.storage.reader import Result
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.solver.stopping import stopping_when
from gshp_designer.text.messages import Message

THREAD_NAME = "solver"


class _Abandoned(BaseException):
    """Ends a thread that is compiling. It is no `Exception`, which the compiler would take for a kernel's fault."""


class Worker(threading.Thread):
    """A thread that steps through a generator until it ends or `stop_requested` is set, which also ends a set-up.

    `latest` is what the generator yielded last, and `outcome` what it returned. `error` is the message of a failure,
    or empty. `compiling` is true from the compiler's start until the next step is done.
    """

    def __init__(self, make_steps: Callable[[], Generator[Any, None, Any]]) -> None:
        super().__init__(name=THREAD_NAME)
        self._make_steps = make_steps
        self._is_abandoned = False
        self.stop_requested = False
        self.compiling = False
        self.latest: Any = None
        self.outcome: Any = None
        self.error = ""

    def run(self) -> None:
        """The body of the thread."""
        try:
            from gshp_designer.solver.kernels.compiling import when_compiling

            with (
                when_compiling(self._note_compiling),
                stopping_when(lambda: self.stop_requested),
                closing(self._make_steps()) as steps,
            ):
                while not self.stop_requested:
                    self.latest = next(steps)
                    self.compiling = False
        except StopIteration as end:
            self.outcome = end.value
        except _Abandoned:
            pass
        except InputError as error:
            self.error = error.reason if error.path else error.message  # the window shows no key names
        except SimulationError as error:
            self.error = error.message
        except MemoryError:
            self.error = "there is not enough memory. Choose a coarser grid under Simulation."
        except Exception as error:
            self.error = Message("the run failed unexpectedly ({fault}). The project is unharmed.", fault=repr(error))
            sys.excepthook(type(error), error, error.__traceback__)

    def _note_compiling(self) -> None:
        self.compiling = True
        if self._is_abandoned and threading.current_thread() is self:
            raise _Abandoned

    def abandon(self) -> None:
        """Stop the thread, even while it compiles, and wait for that. This is for the end of the program."""
        self._is_abandoned = True
        self.stop_requested = True
        self.join()


def run_steps(project: Project, scenario: Scenario, path: Path, earlier: Result | None) -> Generator[int, None, None]:
    """The job that runs a scenario into a file, or resumes the `earlier` result. It yields the hours done."""
    from gshp_designer.runner.running import run_to_file

    return run_to_file(project, scenario, path, earlier)


def equivalent_scenario_steps(project: Project, scenario: Scenario) -> Generator[None, None, Scenario]:
    """The job that finds the equivalent fixed-temperature or fixed-power scenario."""
    from gshp_designer.design.equivalent_scenario import find_equivalent_scenario

    return find_equivalent_scenario(project, scenario)


def warm_up_steps() -> Generator[object, None, None]:
    """The job that loads the solver, and compiles it if that was never done: one day of 5 × 5 boreholes."""
    from gshp_designer.solver.simulation import Simulation

    boreholes = [{"x": 6 * column, "y": 6 * row, "length": 100} for row in range(5) for column in range(5)]
    scenario = {"name": "Warm-up", "hours": 24, "operation": {"kind": "fixed_power", "power": 1000}}
    project = with_values(new_project(), {("boreholes",): boreholes, ("scenarios",): [scenario]})
    yield from Simulation(project, project.scenarios[0]).blocks()
