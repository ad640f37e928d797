"""Finds the packages. All else is in pyproject.toml, which cannot both search for packages and map folders to them."""

import compileall

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py


class BuildPython(build_py):
    """Gives an editable install its bytecode, as pip does for any other.

    Where Python may not write bytecode itself, each start would otherwise compile some 200 modules.
    """

    def run(self) -> None:
        """Build as usual, and compile the sources where they stay in place."""
        super().run()
        if self.editable_mode:
            compileall.compile_dir("gshp_designer", quiet=1)


setup(
    cmdclass={"build_py": BuildPython},
    packages=[
        *find_packages(include=["gshp_designer", "gshp_designer.*"]),
        "gshp_designer.manual",
        "gshp_designer.resources",
        *(f"gshp_designer.resources.{name}" for name in find_packages("resources")),
    ],
)
