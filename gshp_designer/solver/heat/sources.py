"""The heat that enters the general solver's cells other than through their faces or wells. Cells are flat indices."""

from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats, Ints, Singles
from gshp_designer.solver.kernels.transport import displace_profile


class CellSource(NamedTuple):
    """A given power in some of the cells."""

    cells: Ints  # rising, and each once
    power: Floats  # W

    @classmethod
    def of_field(cls, power: Floats, first: int = 0) -> "CellSource":
        """From the `power` in W of all cells from `first` on, most of which have none."""
        cells = np.flatnonzero(power != 0)
        return cls(first + cells, power.ravel()[cells])

    def add_to(self, gain: Floats, seconds: float) -> None:
        """Add the J of a step to the cells' `gain`."""
        if len(self.cells):
            gain[self.cells] += seconds * self.power


NO_SOURCE = CellSource(np.zeros(0, int), np.zeros(0))


class Displacement:
    """Vertical flow that displaces the undisturbed profile, beyond the natural flow that is part of that profile.

    That is the source −C_w·(v_z − v_z,natural)·∂T_undisturbed/∂z, taken upwind.

    Attributes:
        warmer_below: K [face between two levels], from the upper level to the lower. The caller sets it.
    """

    def __init__(self, first: int, descent: Singles) -> None:
        """`descent` is C_w × the added flow in W/K [face between two levels, cell], from the cell `first` on."""
        self._first = first
        self._descent = descent
        self._net = descent.sum(axis=1, dtype=float)
        self._gross = np.abs(descent).sum(axis=1, dtype=float)
        self.warmer_below = np.zeros(len(descent))

    @property
    def net_power(self) -> float:
        """W into all cells together."""
        return -float(self._net @ self.warmer_below)

    @property
    def gross_power(self) -> float:
        """W in either direction."""
        return float(self._gross @ np.abs(self.warmer_below))

    def add_to(self, gain: Floats, seconds: float) -> None:
        """Add the J of a step to the cells' `gain`."""
        displace_profile(gain[self._first :], self._descent, self.warmer_below, seconds)
