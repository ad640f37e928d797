"""All checks, and their table."""

from collections.abc import Generator, Sequence

from gshp_designer.design.trials import Progress
from gshp_designer.verification import boreholes, depth, heat, surface, water
from gshp_designer.verification.bench import Check

PROBLEMS = (
    heat.three_layer_wall,
    heat.step_cooling,
    heat.advection,
    water.theis,
    water.step_pumping,
    water.river_leakage,
    heat.geotherm,
    heat.neumann_thaw,
    heat.convergence,
    boreholes.finite_line_source,
    boreholes.borefield,
    boreholes.grouted_borehole_in_flow,
    boreholes.ice_at_a_wall,
    surface.heat_pulse,
    surface.daily_wave,
    surface.warming_trend,
    surface.energy_balance,
    surface.frost_from_above,
    surface.heated_rectangle,
    depth.kirchhoff_geotherm,
    depth.deep_coaxial,
)


def verify() -> Generator[Progress, None, list[Check]]:
    checks = []
    for number, problem in enumerate(PROBLEMS):
        yield (progress := Progress(problem.__name__.replace("_", " ").capitalize(), number / len(PROBLEMS)))
        for check in problem():
            checks.append(check)
            yield progress
    return checks


def check_table(checks: Sequence[Check]) -> list[list[str]]:
    rows = [["Problem", "Quantity", "Computed", "Exact", "Error", "Tolerance", "Verdict"]]
    for each in checks:
        numbers = [f"{each.computed:.5g}", f"{each.exact:.5g}", f"{each.error:+z.4f}", f"{each.tolerance:g}"]
        quantity = f"{each.quantity} ({each.unit})" if each.unit else each.quantity
        rows.append([each.problem, quantity, *numbers, "ok" if each.passes else "FAILS"])
    return rows


def verdict_of(checks: Sequence[Check]) -> str:
    if failed := sum(not each.passes for each in checks):
        return f"{failed} of {len(checks)} checks failed. Do not rely on this installation's results."
    return f"All {len(checks)} checks pass."
