"""Runs `gshp` along each path that needs a library or a data file of its own."""

import json
import math
from functools import partial
from pathlib import Path

from .user import User, expect

EXAMPLE = "projects/goettingen.gshp"
# On the equator and the middle meridian of a UTM zone, where the grid's coordinates are known by definition.
_IN_DEGREES = "Name,Longitude,Latitude,Length\nA,9.0,0.0,100\nB,9.0001,0.0001,100\n"
_ON_GRID = (500_000, 0)


def try_all(programs: Path, user: User) -> None:
    gshp = partial(user.run, programs / "gshp")
    gshp("examples", "projects")
    first = json.loads(gshp("run", EXAMPLE, "--output", "first.h5", "--json"))
    expect(first["complete"] and first["heat_extracted_kwh"] > 0, "the example gave no heat")
    expect(compiled := user.kernels(), "no kernel is in the user's cache")
    gshp("run", EXAMPLE, "--output", "second.h5")
    expect(user.kernels() == compiled, "the second run compiled again")

    expect(len(json.loads(gshp("compare", EXAMPLE, "--json"))["scenarios"]) > 1, "nothing was compared")
    gshp("report", EXAMPLE, "--output", "report.pdf")
    expect(b"/FontFile" in (user.home / "report.pdf").read_bytes(), "the report has no text")
    for name in ("series.xlsx", "plot.svg", "plot.png"):
        gshp("export", EXAMPLE, "--output", name)
    gshp("run", "projects/apartments.gshp", "--quality", "draft")  # with pipes and a fluid
    study = {"method": "sweep", "inputs": [{"place": "load_factor", "low": 0.9, "high": 1.1, "steps": 2}]}
    project = json.loads((user.home / EXAMPLE).read_text(encoding="utf-8")) | {"study": study}
    (user.home / "study.gshp").write_text(json.dumps(project), encoding="utf-8")
    expect(not json.loads(gshp("study", "study.gshp", "--json"))["failed"], "a study's worker processes failed")

    gshp("export-boreholes", EXAMPLE, "--output", "field.dxf")
    drawn = json.loads(gshp("site-plan", "field.dxf", "--boreholes", "Boreholes", "--json"))["boreholes"]
    expect(len(drawn) == 6, f"the drawing gave {len(drawn)} boreholes")
    (user.home / "degrees.csv").write_text(_IN_DEGREES, encoding="utf-8")
    placed = json.loads(gshp("boreholes", "degrees.csv", "--json"))["boreholes"][0]
    expect(math.dist((placed["x"], placed["y"]), _ON_GRID) < 0.01, f"longitude and latitude gave {placed}")
    gshp("verify")
