"""No part of the solver leaves state out of its checkpoint, even state that these projects' results do not show."""

from copy import deepcopy
from itertools import islice

import numpy as np
import pytest

from gshp_designer.solver.monitors.circulation import CirculationMonitor
from gshp_designer.solver.output.checkpoint import capture, restore
from gshp_designer.solver.simulation import Simulation
from tests.runner.test_resuming import covered, frozen, plain, plant, water

NO_STATE = {"Shells._cached_kinds", "NestedGrid._queue", "WallIce._tiles", "BorefieldModel._tile_sharing"}
"""A cache, two workspaces, and what only shares out work.

Attributes that end in "version" only count changes, and may differ too.
"""


def attributes_of(value):
    """Those of a record or of a part of the solver, by name; None for anything else."""
    if hasattr(value, "_asdict"):
        return value._asdict()
    return getattr(value, "__dict__", None) if type(value).__module__.startswith("gshp_designer.solver") else None


def differences(one, other, place, seen):
    """The attributes, as "Class.attribute", in which two graphs of the solver's objects differ."""
    if isinstance(one, np.ndarray | np.generic | float | int | str | None):
        is_float = np.asarray(one).dtype.kind in "fc"
        if not np.array_equal(one, other, equal_nan=is_float and other is not None):
            yield place
    elif attributes := attributes_of(one):
        if id(one) not in seen:
            seen[id(one)] = one
            for name, value in attributes.items():
                attribute = f"{type(one).__name__}.{name}"
                if attribute not in NO_STATE and not name.endswith("version"):
                    yield from differences(value, getattr(other, name, None), attribute, seen)
    elif isinstance(one, dict | list | tuple):
        keys = one.keys() if isinstance(one, dict) else range(len(one))
        if other is None or keys != (other.keys() if isinstance(other, dict) else range(len(other))):
            yield place
        else:
            for key in keys:
                yield from differences(one[key], other[key], place, seen)


def left_out(project):
    """What differs between an unbroken run and a resumed one, a block after the checkpoint."""
    unbroken, resumed = (Simulation(project, project.scenarios[0]) for _ in range(2))
    list(islice(unbroken.blocks(), 2))
    restore(resumed, deepcopy(capture(unbroken)))
    for simulation in (unbroken, resumed):
        next(simulation.blocks())
    return sorted(set(differences(unbroken, resumed, "", {})))


@pytest.mark.parametrize("make", [plant, water, frozen, covered])
def test_a_resumed_run_becomes_the_unbroken_one_in_every_attribute(make):
    assert left_out(make()) == []


def test_a_part_that_restores_nothing_is_found(monkeypatch):
    monkeypatch.setattr(CirculationMonitor, "restore", lambda self, state: None)
    found = left_out(plain())
    assert found
    assert all(attribute.startswith("CirculationMonitor") for attribute in found)
