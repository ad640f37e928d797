"""A checkpoint gives back exactly what was stored, and refuses anything else."""

import json
from dataclasses import dataclass, replace

import numpy as np
import pytest

from gshp_designer.arrays import Bools, Floats
from gshp_designer.solver.output.checkpoint import State, capture, restore, restore_optional
from gshp_designer.text.messages import Message, render
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import METRE


@dataclass(frozen=True)
class IceState:
    frozen: Bools


@dataclass(frozen=True)
class SampleState:
    hour: int
    span: tuple[float, float]
    temperature: Floats
    minima: dict[tuple[int, str], float]
    layers: tuple[IceState, ...]
    mobility: Floats | None
    warning: Message | None = None


class Part:
    def __init__(self, state):
        self.state = state

    def checkpoint(self):
        return self.state

    def restore(self, state):
        self.state = state


FRESH = SampleState(0, (0.0, 0.0), np.zeros((2, 3)), {}, (IceState(np.zeros(2, bool)),), None)
LATER = SampleState(
    hour=np.int64(48),
    span=(0.1 + 0.2, np.float64(1 / 3)),
    temperature=np.arange(6.0).reshape(2, 3),
    minima={(0, "power"): np.inf},
    layers=(IceState(np.array([True, False])),),
    mobility=np.ones(4),
    warning=Message('Well "{well}" is {depth} deep.', well="{North} 40 m", depth=Quantity(30.48, METRE)),
)


def stored(state):
    checkpoint = capture(Part(state))
    return State(json.loads(json.dumps(checkpoint.tree)), checkpoint.arrays)


def test_every_kind_of_field_comes_back_exactly():
    part = Part(FRESH)
    restore(part, stored(LATER))
    state = part.state
    assert (state.hour, state.span, state.minima) == (48, LATER.span, LATER.minima)
    assert np.array_equal(state.temperature, LATER.temperature)
    assert np.array_equal(state.mobility, LATER.mobility)
    assert state.layers[0].frozen.tolist() == [True, False]
    assert render(state.warning, "us") == 'Well "{North} 40 m" is 100 ft deep.'


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda tree: tree.pop("hour"), "hour is missing"),
        (lambda tree: tree.pop("mobility"), "mobility is missing"),
        (lambda tree: tree["layers"][0].clear(), r"layers\[0\].frozen is missing"),
        (lambda tree: tree.update(minute=1), "minute is unknown"),
        (lambda tree: tree.update(hour=1.5), "hour has another type"),
        (lambda tree: tree.update(hour=None), "hour has another type"),
        (lambda tree: tree.update(warning="Plain text"), "warning has another type"),
        (lambda tree: tree["warning"]["values"].clear(), "do not fit the template"),
        (lambda tree: tree.update(span=[1.0]), "span has another length"),
        (lambda tree: tree.update(layers=[]), "layers has another length"),
        (lambda tree: tree.update(temperature=99), "temperature refers to no array"),
        (lambda tree: tree.update(temperature=tree["mobility"]), "temperature has another shape"),
        (lambda tree: tree.update(mobility=tree["layers"][0]["frozen"]), "mobility has another shape or dtype"),
    ],
)
def test_a_damaged_checkpoint_is_refused_before_anything_is_restored(damage, reason):
    part = Part(FRESH)
    checkpoint = stored(LATER)
    damage(checkpoint.tree)
    with pytest.raises(ValueError, match=reason):
        restore(part, checkpoint)
    assert part.state is FRESH


@pytest.mark.parametrize("change", [{"hour": 1.5}, {"hour": None}, {"temperature": np.zeros(2, np.float32)}])
def test_a_value_that_is_not_of_its_declared_type_is_not_stored(change):
    with pytest.raises(TypeError):
        capture(Part(replace(LATER, **change)))


def test_an_optional_part_and_its_state_come_together():
    restore_optional(None, None)
    for part, state in ((Part(FRESH), None), (None, LATER)):
        with pytest.raises(ValueError, match="other parts"):
            restore_optional(part, state)
