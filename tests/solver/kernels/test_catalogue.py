"""Every kernel has an independent check, or computes no physics."""

import ast
from importlib import import_module
from pathlib import Path

from gshp_designer.solver import kernels

DECORATORS = {"kernel", "lean_kernel", "inner", "inlined"}

NO_PHYSICS = {
    ("circuits", "_borehole_at"): "It looks up an index.",
}


def all_kernels():
    found = set()
    for path in Path(kernels.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.FunctionDef) and DECORATORS & set(map(ast.unparse, node.decorator_list)):
                found.add((path.stem, node.name))
    return found


def checked_kernels():
    found = set()
    for path in Path(__file__).parent.glob("test_*.py"):
        for name, test in vars(import_module(f"tests.solver.kernels.{path.stem}")).items():
            for module, kernel in getattr(test, "checked_kernels", ()) if name.startswith("test_") else ():
                found.add((module.removeprefix(f"{kernels.__name__}."), kernel))
    return found


def test_every_kernel_is_checked_or_computes_no_physics():
    """For a new kernel, write a test against a plain NumPy or SciPy version, and mark it with `checks`."""
    assert checked_kernels() == all_kernels() - NO_PHYSICS.keys()
    assert NO_PHYSICS.keys() <= all_kernels()
