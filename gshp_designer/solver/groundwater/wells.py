"""The heat that wells abstract and inject, and the heat sources among which the groundwater's heat is divided."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.model import Project
from gshp_designer.project.plant.wells import Well
from gshp_designer.project.series.pumping import Pumping
from gshp_designer.project.site.initial_state import StateStart
from gshp_designer.project.site.mixing import WATER_HEAT_CAPACITY
from gshp_designer.solver.groundwater.aquifer import Aquifer
from gshp_designer.solver.groundwater.observations import ScreenWeights
from gshp_designer.solver.kernels.transport import ABSTRACTION, INJECTION, WellExchange
from gshp_designer.solver.output.blocks import BOREHOLES, OTHER_CAUSES, Series

_MAX_HEAT_SOURCES = 8


class HeatSource(NamedTuple):
    """Something that warms or cools the groundwater: a doublet, an injection well, the boreholes, or all the rest."""

    name: str
    wells: tuple[int, ...] = ()  # their rows in the project
    has_boreholes: bool = False


def heat_sources_of(project: Project, scenario: Scenario) -> list[HeatSource]:
    """The heat sources whose plumes are told apart. The last answers for all that the others do not explain."""
    rows = {well.name: row for row, well in enumerate(project.wells)}
    sources = [HeatSource(doublet.name, (rows[doublet.intake], rows[doublet.outlet])) for doublet in project.doublets]
    for row, well in enumerate(project.wells):
        if well.has_own_rate and well.injection_temperature is not None:
            sources.append(HeatSource(well.name, (row,)))
    if project.boreholes:
        sources.append(HeatSource(BOREHOLES, has_boreholes=True))
    # An earlier run's state does not say whose its heat is, which is only beyond doubt for a single source.
    inherits = isinstance(scenario.start_from, StateStart) and len(sources) == 1
    has_other_causes = (scenario.start_from and not inherits) or project.has_given_temperatures
    if has_other_causes or not 0 < len(sources) <= _MAX_HEAT_SOURCES:
        return [*sources[:_MAX_HEAT_SOURCES], HeatSource(OTHER_CAUSES)]
    return sources


class WellHeat:
    """The temperatures of the wells' water.

    A well abstracts the mix of its screen's cells, by the screen's weights. A doublet that takes the power P from the
    flow Q injects at T_injected = T_abstracted − P/(C_w·Q). A well by itself injects at its given temperature, or
    else at the undisturbed one. Hours count from the start of the run, and `undisturbed` is °C [level] throughout.

    Attributes:
        cells, weights: the screens in the heat solver's flat arrays, as [well, cell].
        rates: the m³/s [(abstraction, injection), well] that the heat solver's present flow carries. A well does both
            within a step in which its doublet reverses.
    """

    def __init__(self, wells: Sequence[Well], pumping: Pumping, aquifer: Aquifer, screens: list[ScreenWeights]) -> None:
        self._pumping = pumping
        count = len(wells)
        nodes = np.zeros((count, max((len(screen.nodes) for screen in screens), default=1)), int)
        self.weights = np.zeros(nodes.shape)
        for row, screen in enumerate(screens):
            nodes[row] = np.resize(screen.nodes, nodes.shape[1])  # the repeats have no weight
            self.weights[row, : len(screen.nodes)] = screen.weights
        self.cells = aquifer.heat_cell[nodes]
        self._levels = aquifer.node_levels[nodes]
        self._partner = np.full(count, -1)  # the other well of its doublet
        self._partner[pumping.doublet_wells] = pumping.doublet_wells[:, ::-1]
        self._given_temperature = np.array([well.injection_temperature for well in wells], float)  # NaN for None
        hours = len(pumping.rates)
        self._power = np.array([doublet.power for doublet in pumping.doublets]).reshape(-1, hours).T  # [hour, doublet]
        self._unserved = np.array([doublet.unserved for doublet in pumping.doublets]).reshape(-1, hours).T
        flows = np.abs(self._doublet_flows(slice(None)))
        cooling = self._power / (WATER_HEAT_CAPACITY * np.where(flows > 0, flows, np.inf))
        self._max_cooling = float(cooling.max(initial=0))  # K, by any doublet in any hour
        self.rates = np.zeros((2, count))

    def hourly_rates(self, hours: slice) -> Floats:
        """m³/s [hour, well], positive out of the ground."""
        return self._pumping.rates[hours] @ self._pumping.well_shares

    def _doublet_flows(self, hours: slice) -> Floats:
        """m³/s [hour, doublet], negative while it is reversed."""
        return self._pumping.rates[hours, : len(self._pumping.doublet_wells)]

    def mean_rates(self, hours: slice) -> Floats:
        """The means over these hours, in the form of `rates`."""
        rates = self.hourly_rates(hours)
        return np.asarray(np.maximum([rates, -rates], 0).sum(axis=1) / len(rates))

    def exchanges(self, hours: slice, undisturbed: Floats, traced: list[HeatSource]) -> list[WellExchange]:
        """The wells' water in these hours: for the whole disturbance, and then for each `traced` source's part."""
        added = self._added_by_injection(hours, undisturbed)
        whole = WellExchange(self.cells, self.weights, WATER_HEAT_CAPACITY * self.rates, self._partner, added)
        exchanges = [whole]
        for source in traced:
            own = np.zeros(added.shape)
            own[list(source.wells)] = added[list(source.wells)]
            exchanges.append(whole._replace(added=own))
        return exchanges

    def _added_by_injection(self, hours: slice, undisturbed: Floats) -> Floats:
        """The disturbance in K [well, cell] of the injected water, if that abstracted were undisturbed."""
        injection = self.rates[INJECTION]
        if not np.count_nonzero(injection):
            return np.zeros(self.cells.shape)
        pairs = self._pumping.doublet_wells
        flows = self._doublet_flows(hours)
        power = np.zeros(len(self.cells))  # W taken from the water that each well injects
        power[pairs[:, INJECTION]] = (self._power[hours] * (flows > 0)).sum(axis=0) / len(flows)
        power[pairs[:, ABSTRACTION]] = (self._power[hours] * (flows < 0)).sum(axis=0) / len(flows)
        # With the present flow's rate, the heat is exact even where that is an earlier, nearly equal one.
        delta_t = power / (WATER_HEAT_CAPACITY * np.where(injection > 0, injection, np.inf))
        at_cells = undisturbed[self._levels]
        natural = (at_cells * self.weights).sum(axis=1)
        injected = np.where(self._partner >= 0, natural[self._partner] - delta_t, self._given_temperature)[:, None]
        return np.where(np.isnan(injected), 0.0, injected - at_cells)

    def may_freeze(self, undisturbed: Floats, disturbance: Floats) -> bool:
        """False if no doublet can return water below 0 °C, where that abstracted has this `disturbance` in K [well]."""
        return bool(len(disturbance) and undisturbed[self._levels].min() + disturbance.min() < self._max_cooling)

    def series(self, hours: slice, undisturbed: Floats, disturbance: Floats) -> Series:
        """The hourly series of wells and doublets.

        `undisturbed` is °C [hour, level] here, and `disturbance` is that of the water abstracted, in K [hour, well].
        """
        pairs = self._pumping.doublet_wells
        rates = self.hourly_rates(hours)
        flows = self._doublet_flows(hours)
        power = self._power[hours]
        natural = (undisturbed[:, self._levels] * self.weights).sum(axis=2)
        abstracted = natural + disturbance
        into_doublet = np.where(flows < 0, abstracted[:, pairs[:, INJECTION]], abstracted[:, pairs[:, ABSTRACTION]])
        returned = into_doublet - power / (WATER_HEAT_CAPACITY * np.where(flows != 0, np.abs(flows), np.inf))
        injected = np.where(np.isnan(self._given_temperature), natural, self._given_temperature)
        injected[:, pairs] = returned[:, :, None]
        temperature = np.where(rates < 0, injected, abstracted)
        return {
            "wells/rate": rates,
            "wells/temperature": temperature,
            "wells/temperature_change": temperature - natural,
            "doublets/flow": flows,
            "doublets/power": power,
            "doublets/unserved": self._unserved[hours],
            "doublets/intake_temperature": into_doublet,
            "doublets/return_temperature": returned,
        }
