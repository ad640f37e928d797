"""Grouping of segments by a whole-numbered label, so that each group can be computed at once."""

from collections.abc import Iterator

import numpy as np

from gshp_designer.arrays import Ints
from gshp_designer.solver.stopping import stop_if_asked


def spans_of(labels: Ints) -> Ints:
    """The stretches of equal consecutive `labels`, as [span, (first index, end index, label)]."""
    firsts = np.append(0, np.flatnonzero(np.diff(labels)) + 1)
    ends = np.append(firsts[1:], len(labels))
    return np.column_stack([firsts, ends, labels[firsts]])


def groups_of(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each distinct label in rising order, with the indices at which it occurs."""
    if len(labels) == 0:
        return
    order = np.argsort(labels, kind="stable")
    for first, end, label in spans_of(labels[order]).tolist():
        stop_if_asked()  # many groups are what makes a borefield's set-up long
        yield label, order[first:end]
