"""The checks that stop a run whose numbers mean nothing. Each raises `SimulationError`."""

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import moment_text
from gshp_designer.solver.kernels.series import count_within
from gshp_designer.solver.output.blocks import EnergyBudget, SimulationError
from gshp_designer.text.messages import Message
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import CELSIUS

_MIN_FLUID_TEMPERATURE = -60.0  # °C; no brine stays liquid below about −50 °C
_MAX_FLUID_TEMPERATURE = 300.0
_MAX_IMBALANCE = 1e-3
_MIN_GROSS_HEAT = 1e3  # J; below this the imbalance is rounding over rounding


def stop_if_unphysical(scenario: Scenario, time: Floats, fluid: Floats, *, finite_only: bool = False) -> None:
    """Stop unless every `fluid` temperature, °C [step, borehole], is one that a fluid can have.

    `time` is s [step]. With `finite_only`, any finite temperature passes.
    """
    if count_within(fluid.ravel(), _MIN_FLUID_TEMPERATURE, _MAX_FLUID_TEMPERATURE) == fluid.size:
        return
    if finite_only and np.isfinite(fluid).all():
        return
    step, borehole = np.argwhere(~((fluid >= _MIN_FLUID_TEMPERATURE) & (fluid <= _MAX_FLUID_TEMPERATURE)))[0]
    temperature = Quantity(fluid[step, borehole], CELSIUS, ".0f")
    when = moment_text(time[step], scenario.start)
    if not np.isfinite(temperature.value):
        reason = Message(
            "the result is not finite on {when}. Check the ground's properties and the load, or try another grid.",
            when=when,
        )
    elif temperature.value < 0:
        reason = Message(
            "the fluid reaches {temperature} on {when}, far colder than any brine can be. "
            "Lower or cap the power, or add or lengthen boreholes.",
            temperature=temperature,
            when=when,
        )
    else:
        reason = Message(
            "the fluid reaches {temperature} on {when}, far hotter than any pipe can bear. "
            "Lower or cap the power, or add or lengthen boreholes.",
            temperature=temperature,
            when=when,
        )
    raise SimulationError(Message('scenario "{scenario}", operation: {reason}', scenario=scenario.name, reason=reason))


def stop_if_unbalanced(scenario: Scenario, budget: EnergyBudget) -> None:
    """Stop unless the energy budget closes within 0.1 %. One that is not finite does not."""
    if abs(budget.imbalance) <= _MAX_IMBALANCE or budget.gross < _MIN_GROSS_HEAT:
        return
    reason = Message(
        "the energy budget is off by {imbalance:.2g}, so the result cannot be trusted. "
        "Check the ground's properties, or try another grid.",
        imbalance=budget.imbalance,
    )
    raise SimulationError.in_scenario(scenario.name, reason)
