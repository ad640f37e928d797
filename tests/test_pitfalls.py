"""Inputs on which borefield tools have failed. Those that belong to one part of the program are tested with it:

overlapping boreholes          project/test_messages, gui/test_editing
unequal and buried lengths     cases/core-unequal-lengths, solver/test_conduction
a start in September, piles    solver/test_properties
heating or cooling alone, a gradient, glycol in transition, a first winter, 100 W and 1 MW    design/test_sizing
very low flow, hot fluid       solver/test_interior
quarter-hours, leap years, daylight saving, signs and sides    exchange/test_tables, project/test_loads
a load file that has gone      cli/test_commands
"""

import tracemalloc
from types import SimpleNamespace

import psutil
import pytest

import gshp_designer as gshp
from gshp_designer.design.sizing import size
from gshp_designer.runner import estimate as estimating
from tests.helpers import aquifer, finished, holes, make_project, power, square, well


def needs(project):
    return estimating.estimate(project, project.scenarios[0])


def test_no_load_at_all_sizes_to_the_least_length():
    project = make_project(operation=power(0), limits={"min_fluid_temperature": 0}, quality="draft")
    sizing = finished(size(project, project.scenarios[0], False, False))[0]
    assert (sizing.meets_limits, sizing.answer) == (True, project.plot.min_length)


def test_large_and_scattered_fields_are_estimated_and_stay_reasonable():
    district = needs(make_project(holes(square(50, 6)), power(2e6), days=50 * 365))
    cluster = square(5, 6)
    one, two = (
        needs(make_project(holes(each), power(1e5), days=3650))
        for each in (cluster, cluster + [(800 + x, y) for x, y in cluster])
    )
    assert district.memory < 4 * 2**30
    assert district.seconds < 3600
    assert two.cells < 3 * one.cells
    assert needs(make_project(holes(square(71, 6)), power(4e6), days=200 * 365)).memory < 4 * 2**30


def test_the_estimate_of_the_disk_is_of_the_right_size(tmp_path):
    project = make_project(holes(square(3, 6)), power(9000), days=1500)
    assert 0.5 < needs(project).disk / gshp.run(project, tmp_path / "run.h5").path.stat().st_size < 3


@pytest.mark.parametrize(
    "make",
    [
        lambda: make_project(holes([(40 * n, 40 * n) for n in range(3000)]), power(1e6)),
        lambda: make_project([each | {"tilt": 60, "azimuth": 45} for each in holes(square(60, 6), 5000)], power(1e6)),
        lambda: aquifer(
            [well(litres=1)], advanced={"cell_size": 0.01},
            ground={"edges": {"west": {"at": -4e4}, "east": {"at": 4e4}, "south": {"at": -4e4}, "north": {"at": 4e4}}},
        ),
    ],
    ids=["diagonal", "long and tilted", "fine between far edges"],
)  # fmt: skip
def test_too_many_cells_are_refused_before_much_is_allocated(make, tmp_path):
    project = make()
    tracemalloc.start()
    try:
        with pytest.raises(gshp.InputError, match=r"cells, and the limit is|cells along one axis"):
            gshp.run(project, tmp_path / "run.h5")
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
    assert not list(tmp_path.iterdir())


def test_a_run_that_would_not_fit_the_computer_is_refused(tmp_path, monkeypatch):
    project = make_project(operation=power(1000))
    monkeypatch.setattr(estimating.shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(gshp.InputError, match="Make room"):
        gshp.run(project, tmp_path / "new" / "run.h5")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=1e8))
    with pytest.raises(gshp.InputError, match="the computer has 100 MB"):
        gshp.run(project, tmp_path / "run.h5")
