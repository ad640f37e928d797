"""The arguments and options that several commands share."""

import math
from pathlib import Path
from typing import Any

import click

project_argument = click.argument("project", type=click.Path(path_type=Path))
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
quality_option = click.option(
    "--quality", type=click.Choice(["draft", "normal", "fine"]), help="The grid, in place of the project's choice."
)
scenario_option = click.option("--scenario", metavar="NAME", help="By default, the first.")
apply_option = click.option("--apply", is_flag=True, help="Store the answer in the project.")
file_argument = click.argument("file", type=click.Path(path_type=Path))
sheet_option = click.option("--sheet", metavar="NAME", help="Of a workbook. By default, the longest.")
decimal_option = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where the file is ambiguous."
)
into_option = click.option(
    "--into", metavar="PROJECT", type=click.Path(path_type=Path), help="Store the outcome in a project."
)


def _use_units(context: click.Context, _: click.Parameter, system: Any) -> None:
    if system != "si":
        from gshp_designer.exchange import units

        units.use(system)
        context.call_on_close(lambda: units.use("si"))


units_option = click.option(
    "--units", type=click.Choice(["si", "us"], case_sensitive=False), default="si", callback=_use_units,
    expose_value=False, help="Of printed tables, plots and the report. JSON and data files are always in SI.",
)  # fmt: skip


class Number(click.FloatRange):
    def convert(self, value: Any, parameter: click.Parameter | None, context: click.Context | None) -> Any:
        value = value.replace(",", ".") if isinstance(value, str) else value
        number = super().convert(value, parameter, context)
        return number if not math.isnan(number) else self.fail("give a number.", parameter, context)
