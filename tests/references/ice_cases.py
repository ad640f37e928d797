"""Freezing problems, each run by the solver and by a resolved model: 120 days of extraction, then 60 of rest.

The resolved model takes minutes on a fine mesh, so its days are kept in `ice_days.json`.
`python -m tests.references.ice_cases` writes that file anew.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tests.helpers import holes, make_project, simulate, soil, square
from tests.references import resolved

WORKING_DAYS = 120
RESTING_DAYS = 60
_FLUX = 0.06  # W/m², under the layered cases
BLOCKED = "two boreholes in fast flow that the ice blocks"
_KEPT = Path(__file__).with_name("ice_days.json")
_FIGURES = ("wall", "power", "volume", "radius", "nearly_frozen_radius")
_PLANE_LENGTH = 2000  # m; so long that the ends do not count
_LAYERS = [
    soil(0.5, thickness=6, conductivity=1.3),
    {"thickness": 8, "conductivity": 3.2, "heat_capacity": 2.2e6},
    soil(5),
]


@dataclass
class IceCase:
    layers: list
    temperature: float
    kind: str
    value: float  # W/m or °C
    points: list = field(default_factory=lambda: [(0, 0)])
    length: float = _PLANE_LENGTH

    def simulated(self, quality="normal"):
        """The solver's wall temperature, power, ice volume and ice radius at the end of every day, as [figure, day].

        A plane's power and volume are per metre.
        """
        flux, scale = (0, self.length) if self.length == _PLANE_LENGTH else (_FLUX, 1)
        value = self.value * len(self.points) * self.length if self.kind == "power" else self.value
        season = [{"from": "01-01", "to": "04-30"}]
        operation = {"kind": f"fixed_{self.kind}", self.kind: value, "schedule": season, "between_runs": "still"}
        options = {"layers": self.layers, "temperature": self.temperature, "flux": flux, "quality": quality}
        boreholes = holes(self.points, self.length, 1)
        run = simulate(make_project(boreholes, operation, days=WORKING_DAYS + RESTING_DAYS, **options))
        return np.array([run.wall_temperature, run.power / scale, run.ice_volume / scale, run.ice_radius])[:, 23::24]

    def resolved(self, impedance=0, is_fine=False):
        """The same by the resolved model, and the radius of the nearly frozen ground."""
        if self.length == _PLANE_LENGTH:
            velocity = self.layers[0].get("darcy_velocity", (0, 0))
            meshing = {"spokes": 48, "spacing": 0.15} if is_fine else {}
            mesh = resolved.plane(self.points, 0.075, self.temperature, velocity, **meshing)
        else:
            borehole = holes(self.points, self.length, 1)[0]
            meshing = {"rings": 120, "levels": 24} if is_fine else {}
            mesh = resolved.axisymmetric(self.layers, borehole, self.temperature, _FLUX, **meshing)
        value = self.value * mesh.wall_length.sum() if self.kind == "power" else self.value
        steps = resolved.phase(WORKING_DAYS, self.kind, value)
        steps += resolved.phase(RESTING_DAYS, "off", 0)
        rows = resolved.solve(mesh, self.layers, steps, impedance=impedance)
        midnights = 86400 * np.arange(1, WORKING_DAYS + RESTING_DAYS + 1)
        return rows[np.searchsorted(rows[:, 0], midnights - 1), 1:].T


ICE_CASES = {
    "one borehole, sharp curve": IceCase([soil(20)], 3, "power", 45),
    "four boreholes whose ice merges": IceCase([soil(1)], 1, "power", 50, square(2, 5)),
    "nine boreholes in a frozen block": IceCase([soil(5)], 2, "power", 40, square(3, 2)),
    "four boreholes at fixed temperature": IceCase([soil()], 4, "temperature", -10, square(2, 3)),
    "a pair 0.8 m apart": IceCase([soil()], 6, "power", 35, [(0, 0), (0.8, 0), (5, 0)]),
    "four boreholes in slow flow": IceCase([soil(darcy_velocity=[2e-7, 1e-7])], 5, "power", 45, square(2, 3)),
    "two boreholes in fast flow": IceCase([soil(darcy_velocity=[1e-6, 0])], 4, "power", 45, [(0, 0), (3, 0)]),
    "three layers": IceCase(_LAYERS, 4, "power", 55, length=24),
    "three layers at fixed temperature": IceCase(_LAYERS, 2, "temperature", -12, length=24),
}


def kept_days(name):
    """What `IceCase.resolved` gave on the fine mesh."""
    figures = json.loads(_KEPT.read_text())[name]
    return np.array([figures[each] for each in _FIGURES])


def _keep_days():
    runs = {name: case.resolved(is_fine=True) for name, case in ICE_CASES.items()}
    runs[BLOCKED] = ICE_CASES["two boreholes in fast flow"].resolved(impedance=50, is_fine=True)
    parts = []
    for name, days in runs.items():
        lines = [f'  "{figure}": {row.round(4).tolist()}' for figure, row in zip(_FIGURES, days, strict=True)]
        parts.append(f' "{name}": {{\n' + ",\n".join(lines) + "\n }")
    _KEPT.write_text("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    _keep_days()
