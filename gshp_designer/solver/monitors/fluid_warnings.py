"""Warnings about the fluid and the heat pump, from the extremes that the circuits reach in a run."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gshp_designer.physics.borehole.pipes import LAMINAR_BELOW
from gshp_designer.physics.borehole.plumbing import FluidCircuit, Plumbing
from gshp_designer.project.plant.heat_pump import CopTable
from gshp_designer.solver.output.blocks import Series
from gshp_designer.text.messages import Message
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import CELSIUS, KELVIN, PERCENT

_MIN_PRACTICAL_TEMPERATURE = -20.0  # °C
_FREEZING_MARGIN = 3.0  # K; the evaporator is colder than the fluid that leaves it
_COP_TABLE_TOLERANCE = 0.1  # K
_WATCHED = (
    *("fluid_temperature", "inlet_temperature", "reynolds_number"),
    *("heating", "backup_heat", "cooling", "unmet_cooling"),
)


@dataclass(frozen=True)
class FluidMonitorState:
    """The extremes and sums of the circuits' series so far, by circuit and series name."""

    minima: dict[tuple[int, str], float]
    maxima: dict[tuple[int, str], float]
    sums: dict[tuple[int, str], float]


class FluidMonitor:
    """Keeps the extremes and sums of the borefield's own circuits over the steps in which they run."""

    def __init__(self, plumbing: Plumbing) -> None:
        self._plumbing = plumbing
        self._minima: dict[tuple[int, str], float] = defaultdict(lambda: np.inf)
        self._maxima: dict[tuple[int, str], float] = defaultdict(lambda: -np.inf)
        self._sums: dict[tuple[int, str], float] = defaultdict(float)

    def checkpoint(self) -> FluidMonitorState:
        """The state between two blocks."""
        return FluidMonitorState(minima=dict(self._minima), maxima=dict(self._maxima), sums=dict(self._sums))

    def restore(self, state: FluidMonitorState) -> None:
        """Go on from a `checkpoint`."""
        self._minima.update(state.minima)
        self._maxima.update(state.maxima)
        self._sums.update(state.sums)

    def add_block(self, circuits: Series) -> None:
        """Take in one block's series [step, circuit]."""
        for number, circuit in enumerate(self._plumbing.circuits):
            running = circuits["running"][:, number]
            if not (circuit.is_own and running.any()):
                continue
            names = [name for name in _WATCHED if name in circuits]
            series = np.array([circuits[name][:, number] for name in names]).compress(running, axis=1)
            by_name = zip(names, series.min(axis=1), series.max(axis=1), series.sum(axis=1), strict=True)
            for name, minimum, maximum, total in by_name:
                key = number, name
                self._minima[key] = min(self._minima[key], minimum)
                self._maxima[key] = max(self._maxima[key], maximum)
                self._sums[key] += total
            if "heating" in circuits:
                source = circuits.get("outlet_temperature", circuits["fluid_temperature"])[:, number]
                is_heating = running & (circuits["heating"][:, number] > 0)
                key = number, "source_temperature"
                self._minima[key] = source[is_heating].min(initial=self._minima[key])

    def warnings(self) -> Iterator[str]:
        """All that hold so far."""
        for number, circuit in enumerate(self._plumbing.circuits):
            for warning in (*self._fluid_warnings(number), *self._heat_pump_warnings(number, circuit)):
                yield self._plumbing.for_circuit(circuit, warning)

    def _fluid_warnings(self, number: int) -> Iterator[Message]:
        fluid = self._plumbing.fluid
        coldest = min(self._minima[number, "fluid_temperature"], self._minima[number, "inlet_temperature"])
        if coldest < _MIN_PRACTICAL_TEMPERATURE:
            yield Message(
                "The fluid falls below {limit}, where heat pumps no longer work.",
                limit=Quantity(_MIN_PRACTICAL_TEMPERATURE, CELSIUS),
            )
        if fluid and coldest < fluid.freezing_point:
            yield Message(
                "The fluid falls to {temperature}, below its freezing point of {freezing_point}. "
                "Add antifreeze, or lower the load.",
                temperature=Quantity(coldest, CELSIUS, ".1f"),
                freezing_point=Quantity(fluid.freezing_point, CELSIUS, ".1f"),
            )
        elif fluid and coldest < fluid.freezing_point + _FREEZING_MARGIN:
            yield Message(
                "The fluid falls to {temperature}, within {margin} of its freezing point of {freezing_point}. "
                "Add antifreeze, or lower the load.",
                temperature=Quantity(coldest, CELSIUS, ".1f"),
                margin=Quantity(_FREEZING_MARGIN, KELVIN),
                freezing_point=Quantity(fluid.freezing_point, CELSIUS, ".1f"),
            )
        if fluid and self._maxima[number, "fluid_temperature"] > fluid.max_temperature:
            yield Message(
                "The fluid's properties are known up to {temperature}. Those values are used above it.",
                temperature=Quantity(fluid.max_temperature, CELSIUS),
            )
        reynolds_number = self._minima[number, "reynolds_number"]
        if reynolds_number < LAMINAR_BELOW:
            yield Message(
                "The flow is laminar at times, with a Reynolds number down to {reynolds_number:,.0f}. That raises the "
                "borehole resistance. More flow or less antifreeze lowers it.",
                reynolds_number=float(reynolds_number),
            )

    def _heat_pump_warnings(self, number: int, circuit: FluidCircuit) -> Iterator[Message]:
        table = circuit.heat_pump.performance if circuit.heat_pump else None
        source = self._minima[number, "source_temperature"]
        if isinstance(table, CopTable) and source < table.source_temperatures[0] - _COP_TABLE_TOLERANCE:
            yield Message(
                "The heat pump's source falls to {temperature}, below its COP table. The table's coldest row is used "
                "there, which understates the electricity.",
                temperature=Quantity(source, CELSIUS, ".1f"),
            )
        if self._sums[number, "backup_heat"] > 0:
            share = _share(self._sums[number, "backup_heat"], self._sums[number, "heating"])
            yield Message("The heat pump leaves {share} of the heat to the backup.", share=share)
        if self._sums[number, "unmet_cooling"] > 0:
            share = _share(self._sums[number, "unmet_cooling"], self._sums[number, "cooling"])
            yield Message("The heat pump leaves {share} of the cooling unmet.", share=share)


def _share(unserved: float, served: float) -> Quantity:
    """The percentage of the demand that is unserved, to two digits."""
    return Quantity(float(f"{100 * unserved / (unserved + served):.2g}"), PERCENT)
