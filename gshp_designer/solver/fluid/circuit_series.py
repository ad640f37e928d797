"""The time series of each circuit, made from those of its boreholes, and the borefield's, made from the circuits'."""

from collections.abc import Sequence
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.physics.borehole.plumbing import Plumbing
from gshp_designer.physics.fluids import FLUID_TEMPERATURES
from gshp_designer.project.series.schedule import STILL, Demand
from gshp_designer.project.site.placed import Borehole
from gshp_designer.solver.kernels.circuits import FIRST_SERVICE_COLUMN, INLET_COLUMN, OUTLET_COLUMN
from gshp_designer.solver.kernels.heat_pumps import SERVICES
from gshp_designer.solver.output.blocks import SERIES, Series

_PUMP_SERIES = ("pressure_drop", "pump_power")  # these go on while the fluid circulates without a load


class CircuitSeries:
    """Makes the series of the result file's groups for circuits and for the borefield, under their names there.

    Powers are summed, and temperatures are means by borehole length. Boreholes are in the project's order.
    """

    def __init__(self, boreholes: Sequence[Borehole], plumbing: Plumbing) -> None:
        circuits = plumbing.circuits
        self._has_flow = plumbing.fluid is not None
        self._has_heat_pump = any(circuit.heat_pump for circuit in circuits)
        self._operating_tables = [plumbing.operating_tables(circuit) for circuit in circuits]
        self._is_own = np.array([circuit.is_own for circuit in circuits])
        self._membership = np.zeros((len(boreholes), len(circuits)))  # 1 where the borehole is in the circuit
        for column, circuit in enumerate(circuits):
            self._membership[circuit.boreholes, column] = 1

        # Where no borehole is switched on, the means are over those that only read the ground.
        length = np.array([borehole.length for borehole in boreholes])
        length_in_use = np.where([borehole.enabled for borehole in boreholes], length, 0.0)
        circuit_length = length @ self._membership
        circuit_length_in_use = length_in_use @ self._membership
        counted_length = np.where(circuit_length_in_use > 0, length_in_use[:, None], length[:, None])
        self._borehole_weights = self._membership * counted_length  # [borehole, circuit], m

        weights = np.where(self._is_own, circuit_length_in_use, 0.0)
        if not weights.any():
            weights = np.where(self._is_own, circuit_length, 0.0)
        if not weights.any():
            weights = circuit_length
        self._circuit_weights = weights / weights.sum()  # [circuit], in the borefield's means

    def of_circuits(
        self, demand: Demand, unmet: list[Floats | None], boreholes: Series, circuit_values: Floats
    ) -> Series:
        """The circuits' series, as [step, circuit]. Temperatures are NaN for a circuit without boreholes.

        `unmet` holds what each circuit's `Demands.unmet` gives: the W [step, (heating, cooling)] that its schedule
        leaves unserved. `boreholes` holds series [step, borehole], and `circuit_values` is that of `StepOutput`.
        """
        running = demand.running
        pumping = demand.control != STILL
        # Under circulation alone, the boreholes' powers sum to rounding errors.
        series = {"running": running, "power": np.where(running, boreholes["power"] @ self._membership, 0.0)}
        length = self._borehole_weights.sum(axis=0)
        for name in ("fluid_temperature", "wall_temperature"):
            series[name] = boreholes[name] @ self._borehole_weights / np.where(length > 0, length, np.nan)
        fluid = series["fluid_temperature"]
        if self._has_flow:
            series["inlet_temperature"] = np.where(pumping, circuit_values[:, :, INLET_COLUMN], fluid)
            series["outlet_temperature"] = np.where(pumping, circuit_values[:, :, OUTLET_COLUMN], fluid)

        for circuit, tables in enumerate(self._operating_tables):
            for name, table in tables.items():
                is_on = pumping if name in _PUMP_SERIES else running
                looked_up = np.interp(fluid[:, circuit], FLUID_TEMPERATURES, table)
                series.setdefault(name, np.zeros(fluid.shape))[:, circuit] = np.where(is_on[:, circuit], looked_up, 0.0)

        if self._has_heat_pump:
            for column, name in enumerate(SERVICES, FIRST_SERVICE_COLUMN):
                series[name] = circuit_values[:, :, column]
        if self._has_heat_pump or any(power is not None for power in unmet):
            nothing = np.zeros((len(fluid), 2))
            by_schedule = np.stack([nothing if power is None else power for power in unmet], axis=1)
            heating, cooling = np.moveaxis(by_schedule, 2, 0)
            series["unmet_heating"] = heating
            series["unmet_cooling"] = cooling + series.get("unmet_cooling", 0.0)
        return series

    def of_borefield(self, circuits: Series) -> Series:
        """The borefield's series, as [step], from the `circuits`' series. Neighbours' circuits do not count."""
        if len(self._is_own) == 1 and self._is_own[0]:
            return {name: values[:, 0].copy() for name, values in circuits.items()}
        counted = self._circuit_weights > 0
        weights = self._circuit_weights[counted]
        running = circuits["running"][:, counted]
        borefield = {}
        for name, values in circuits.items():
            aggregation = SERIES[name].aggregation
            match aggregation:
                case "sum":
                    borefield[name] = values[:, self._is_own].sum(axis=1)
                case "maximum":
                    borefield[name] = values[:, self._is_own].max(axis=1)
                case "mean":
                    borefield[name] = (values[:, counted] * weights).sum(axis=1)
                case "mean of running circuits":
                    running_weight = np.maximum(running @ weights, 1e-12)
                    borefield[name] = (values[:, counted] * weights).sum(axis=1) / running_weight
                case _:
                    assert_never(aggregation)
        return borefield
