"""Runs one case of a study. This is what worker processes and a cluster's workers do."""

import math
from collections.abc import Callable, Generator, Sequence
from functools import lru_cache

from gshp_designer.design.sizing import size_length
from gshp_designer.design.studies.combined import COMBINED_INPUTS, SiteAndScenario
from gshp_designer.design.studies.variables import scenario_of
from gshp_designer.design.trial_values import values_of
from gshp_designer.design.trials import Progress, on_project_site, over_design_period, run_in_memory
from gshp_designer.project.base.errors import InputError
from gshp_designer.project.editing import path_of, with_values
from gshp_designer.project.files import parse
from gshp_designer.project.geometry.property_rules import rule_violations
from gshp_designer.project.model import Project
from gshp_designer.project.validation.checks import check
from gshp_designer.results.analysis.study import LENGTH, MARGIN_PREFIX, MAX_LENGTH, CaseResult, StudyOutput
from gshp_designer.solver.output.blocks import SimulationError
from gshp_designer.solver.stopping import stopping_when
from gshp_designer.text.messages import Message, paragraph

_parse = lru_cache(maxsize=1)(parse)  # a worker gets the same project for each of its cases


def case_inputs(project: Project, values: Sequence[float]) -> SiteAndScenario:
    """The study's site and scenario, with one value for each of its inputs. Combined inputs are applied last."""
    assert project.study
    row = project.scenarios.index(scenario_of(project, project.study))
    by_place = {varied.place: value for varied, value in zip(project.study.inputs, values, strict=True)}
    single_numbers = {path_of(place): value for place, value in by_place.items() if place not in COMBINED_INPUTS}
    project = with_values(project, single_numbers)
    site = project.site_of(project.scenarios[row])
    scenario = on_project_site(project.scenarios[row])
    for place, combined in COMBINED_INPUTS.items():
        if place in by_place and by_place[place] != combined.present(site, scenario):
            site, scenario = combined.apply(site, scenario, by_place[place])
    return site.model_copy(update={"scenarios": (scenario,)}), scenario


def run_case(
    project_text: str, values: Sequence[float], is_wanted: Callable[[], bool] = lambda: True
) -> CaseResult | None:
    """Run the study of a project, given as JSON, with these values of its inputs. None once `is_wanted` turns false.

    Whatever goes wrong makes a failed case, since one case must not end the study.
    """
    try:
        steps = _steps(_parse(project_text), values)
        with stopping_when(lambda: not is_wanted()):
            while is_wanted():
                next(steps)
        return None
    except StopIteration as end:
        case: CaseResult = end.value
        return case
    except InputError as error:
        return CaseResult(failure=error.reason)
    except SimulationError as error:
        return CaseResult(failure=error.message)
    except MemoryError:
        return CaseResult(failure="there was not enough memory. Use fewer workers, or a coarser grid.")
    except Exception as error:
        return CaseResult(failure=Message("the run failed unexpectedly ({error}).", error=repr(error)))


def _steps(project: Project, values: Sequence[float]) -> Generator[Progress, None, CaseResult]:
    """Run the case as it is, and then size it if the study asks for that."""
    site, scenario = case_inputs(project, values)
    check(site)
    trial = yield from run_in_memory(*over_design_period(site, scenario), site.simulation.quality, "")
    warnings = [*(message for _, message in rule_violations(site)), *trial.warnings]
    if trial.verdict.state == "incomplete":
        warnings += trial.verdict.reasons

    outputs = {}
    if project.study and project.study.sizes:
        sizing = yield from size_length(site, scenario)
        outputs[LENGTH] = sizing.answer if sizing.meets_limits else math.inf
        outputs[MAX_LENGTH] = sizing.search.upper_end.size if sizing.search.upper_end else math.inf
        if sizing.failure_reason:
            warnings.insert(0, paragraph("The required length is not enough.", sizing.failure_reason))
    for limit in trial.verdict.margins:
        title = Message("Margin: {limit}", limit=limit.label)
        outputs[StudyOutput(MARGIN_PREFIX + limit.key, title, limit.margin_unit.symbol)] = limit.margin
    outputs |= values_of(site, trial)
    return CaseResult(outputs, warnings=tuple(warnings), passes=trial.verdict.state in ("pass", None))
