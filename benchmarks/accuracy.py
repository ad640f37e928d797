"""Prints the tables of docs/validation.md.

Run `python -m benchmarks.accuracy`, or name some of its parts after that. The references are those of the tests.
"""

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import gshp_designer as gshp
from gshp_designer.arrays import Floats
from tests.helpers import CASES, GOETTINGEN_3D, ROCK, checked_value, holes, make_project, power, simulate, soil, square
from tests.references.by_pygfunction import wall_response
from tests.references.cylinder import wall_cooling
from tests.references.exact_response import parallel_response
from tests.references.ice_cases import BLOCKED, ICE_CASES, WORKING_DAYS, IceCase, kept_days
from tests.references.line_sources import mean_wall_cooling
from tests.references.tilted_fields import TILTED_FIELDS

QUALITIES = ("draft", "normal", "fine")


def table(title: str, headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def reference_cases() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for case in sorted(CASES.glob("*.gshp")):
            expected, result = (
                json.loads(case.with_suffix(".expected.json").read_text()),
                gshp.run(gshp.load(case), Path(folder, "run.h5")),
            )
            worst = max(
                abs(checked_value(result, check) - check["value"]) / check["tolerance"] for check in expected["checks"]
            )
            rows.append([case.stem, expected["source"], f"{100 * worst:.0f} %"])
    table("Reference cases", ["Case", "Reference", "Share of tolerance"], rows)


def goettingen() -> None:
    project = gshp.example("goettingen")
    still = gshp.change(project, "scenarios[0].operation.between_runs", "still")
    rows = {"pygfunction": GOETTINGEN_3D}
    rows |= {
        name: simulate(each).wall_temperature[8759::8760] for name, each in (("Circulating", project), ("Still", still))
    }
    table("Göttingen", ["Year", *"1234567"], [[name, *(f"{v:.2f}" for v in row)] for name, row in rows.items()])


def step_responses() -> None:
    hours, rows = np.array([1, 6, 168, 730, 8760, 175_200]), []
    for name, field, qualities in (
        ("One, 100 m", holes(), QUALITIES),
        ("4 × 4 at 3 m, 20 m", holes(square(4, 3), 20, 1), QUALITIES),
        ("4 × 4 at 6 m, 20 m", holes(square(4, 6), 20, 1), ["fine"]),
        ("3 × 3 at 2 m, 15 m", holes(square(3, 2), 15, 1), ["fine"]),
        ("One, 10 m", holes(length=10, buried_depth=0.5), ["fine"]),
    ):
        exact = parallel_response(field, 2.5, 2.2e6, 0.1, hours[-1])(hours)
        for quality in qualities:
            run = simulate(
                make_project(field, power(sum(each["length"] for each in field)), days=7300, quality=quality)
            )
            rows.append(
                [name, quality, *(f"{e:+.2f}" for e in 100 * ((10 - run.wall_temperature[hours - 1]) / exact - 1))]
            )
    table("Step response, error in %", ["Field", "Grid", "1 h", "6 h", "1 week", "1 month", "1 year", "20 years"], rows)


def error_range(ours: Floats, exact: Floats) -> list[str]:
    """The least, the greatest and the last error, in %."""
    errors = 100 * (ours / exact - 1)
    return [f"{each:+.1f}" for each in (errors.min(), errors.max(), errors[-1])]


def cylinder() -> None:
    rows, hours = [], np.arange(24 * 60)
    for radius, speed in ((0.075, 1e-6), (0.075, 1e-5), (0.075, 1e-4), (0.45, 0), (0.45, 1e-6), (0.45, 1e-5)):
        layers = [ROCK | {"darcy_velocity": [speed, 0]}]
        run = simulate(make_project(holes(length=1000, radius=radius), power(1000), layers=layers, days=60))
        exact = wall_cooling(radius, 2.5, 2.2e6, np.ones(len(hours)), np.full(len(hours), speed), substeps=8)
        rows.append([f"{radius:g}", f"{speed:g}", *error_range(10 - run.wall_temperature[5:], exact[5:])])
    table("A tight cylinder, error in %", ["Radius (m)", "Darcy flux (m/s)", "Least", "Greatest", "At the end"], rows)


def flow() -> None:
    hours, points, rows = 24 * np.append(np.arange(7, 365), np.arange(365, 1826, 20)), square(3, 6), []
    for speed in (1e-7, 1e-6, 1e-5):
        velocity = [speed * np.cos(0.5), speed * np.sin(0.5)]
        layers = [ROCK | {"darcy_velocity": velocity}]
        run = simulate(make_project(holes(points), power(900, sharing="equal"), layers=layers, days=1825))
        exact = np.array([mean_wall_cooling(points, each, 2.5, 2.2e6, velocity, 2, 100, 0.075) for each in hours])
        rows.append([f"{speed:g}", *error_range(10 - run.wall_temperature[hours - 1], exact)])
    table("Flow, error in %", ["Darcy flux (m/s)", "Least", "Greatest", "At the end"], rows)


def tilt() -> None:
    hours, rows = np.array([168, 730, 8760, 43_800]), []
    for name, field in TILTED_FIELDS.items():
        run = simulate(make_project(field, power(sum(each["length"] for each in field), sharing="equal"), days=1825))
        errors = 100 * ((10 - run.wall_temperature[hours - 1]) / wall_response(field, 2.5, 2.2e6, hours) - 1)
        rows.append([name.capitalize(), *(f"{error:+.1f}" for error in errors)])
    table("Tilt, error in %", ["Field", "1 week", "1 month", "1 year", "5 years"], rows)


def ice() -> None:
    rows = []
    for name, case in ICE_CASES.items():
        ours, reference = case.simulated(), kept_days(name)
        if name == "two boreholes in fast flow":
            reference[:3] = kept_days(BLOCKED)[:3]
        wall, drawn, volume, radius = ours - reference[:4]
        shares = (100 * max(each, key=abs) / reference[n].max() for n, each in ((1, drawn), (2, volume)))
        beyond = np.abs(radius) > np.maximum(0.1 * reference[3], 0.05)
        walls = (f"{max(each, key=abs):+z.2f}" for each in np.split(wall, [WORKING_DAYS]))
        radii = f"{radius.min():+z.2f} to {radius.max():+z.2f}"
        rows.append([name.capitalize(), *walls, *(f"{each:+z.1f}" for each in shares), radii, beyond.sum()])
    headings = ["Case", "Wall, working (K)", "Wall, at rest (K)", "Power (%)", "Ice volume (%)", "Ice radius (m)"]
    table("Ice, greatest error", [*headings, "Days beyond 10 % or 5 cm"], rows)


def ice_that_blocks_the_flow() -> None:
    rows = []
    for velocity, rate in ((2e-7, 45), (1e-6, 45), (3e-6, 60), (1e-5, 70), (3e-5, 100)):
        case = IceCase([soil(darcy_velocity=[velocity, 0])], 4, "power", rate)
        ours, reference = case.simulated(), case.resolved(impedance=50)
        too_warm = ours[0].min() - reference[0].min()
        rows.append([f"{velocity:g}", rate, f"{too_warm:+z.1f}", f"{ours[3].max():.2f}", f"{reference[3].max():.2f}"])
    table("Ice in flow", ["Darcy velocity (m/s)", "Load (W/m)", "Coldest wall (K)", "Ice radius (m)", "Resolved"], rows)


if __name__ == "__main__":
    for part in (reference_cases, goettingen, step_responses, cylinder, flow, tilt, ice, ice_that_blocks_the_flow):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
