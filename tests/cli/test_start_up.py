"""A run or a sizing imports only what it needs, since imports take longer than a small run computes."""

import subprocess
import sys

import gshp_designer as gshp
from tests.helpers import holes, make_project, pipes, power, soil, square

_LIST_MODULES = """
import sys
from gshp_designer.cli.main import commands
import gshp_designer.cli.searches
commands(["run", sys.argv[1], "--json"], standalone_mode=False)
print(*sys.modules, file=sys.stderr)
"""
_NOT_NEEDED = {
    *(f"scipy.{name}" for name in ("special", "sparse", "spatial", "linalg", "interpolate", "optimize", "stats")),
    *("pygfunction", "shapely", "pyproj", "PySide6", "numba.np.arraymath"),
    *(
        f"gshp_designer.{name}"
        for name in ("design.layout", "exchange", "solver.heat.general", "solver.groundwater.aquifer")
    ),
}


def test_an_ordinary_site_runs_without_the_slow_imports(tmp_path):
    project = make_project(holes(square(5, 7)), power(4e4), days=10, layers=[soil()], exchanger=pipes(), amplitude=5)
    gshp.run(project, tmp_path / "compiled.h5")  # the compiler would import SciPy
    gshp.save(project, tmp_path / "site.gshp")
    command = [sys.executable, "-c", _LIST_MODULES, tmp_path / "site.gshp"]
    modules = set(subprocess.run(command, capture_output=True, text=True, check=True).stderr.split())
    assert "gshp_designer.solver.simulation" in modules
    assert modules & _NOT_NEEDED == set()
