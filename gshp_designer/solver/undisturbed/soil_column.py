"""A 1D enthalpy model of the soil, in fine cells: how it is stepped, and how it is spun up.

It solves ∂H/∂t = ∂/∂z(k·∂T/∂z) for the enthalpy H per volume, where T and k follow from H through each layer's freezing
curve. The geothermal flux enters at the bottom. The top has a given temperature or an energy balance. A step is the
second-order backward difference

    (3/2·Hⁿ⁺¹ − 2·Hⁿ + 1/2·Hⁿ⁻¹)/Δt = ∂/∂z(k·∂Tⁿ⁺¹/∂z),

which `kernels.soil.step_soil_column` takes.
"""

import itertools

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.physics.ground.geotherm import layer_at
from gshp_designer.physics.surface.energy_balance import SurfaceExchange, canopy_resistance
from gshp_designer.project.base.dates import YEAR
from gshp_designer.project.site.ground import Ground
from gshp_designer.project.site.surface import Cover
from gshp_designer.solver.kernels.soil import (
    ENTHALPY,
    GROUND_FLUX,
    LAST,
    NOW,
    PREVIOUS,
    TEMPERATURE,
    SoilCells,
    SoilResults,
    TopBoundary,
    step_soil_column,
)
from gshp_designer.solver.mesh.grid import centres
from gshp_designer.solver.output.blocks import EnergyBudget
from gshp_designer.solver.stopping import stop_if_asked

_MAX_SPIN_UP_YEARS = 80
_MEMORY_YEARS = 3  # after which the start no longer shows near the surface
_SPIN_UP_RELAXATION = 0.7
_NEARLY_PERIODIC = 0.05  # K


def column_edges(ground: Ground, bottom: float, first: float = 0.021, growth: float = 0.07) -> Floats:
    """The depths in m of cell edges from the surface to `bottom`, with edges on the layer boundaries.

    Cells are `first` m high at the surface, and each is higher than the last by the share `growth`.
    """
    tops = [top for top in ground.layer_tops if top < bottom]
    stretched = np.log(np.array([*tops, bottom]) + first / growth)  # a coordinate in which the cells are uniform
    layers = [
        np.linspace(upper, lower, max(round((lower - upper) / growth), 1) + 1)[1:]
        for upper, lower in itertools.pairwise(stretched)
    ]
    return np.append(0, np.exp(np.concatenate(layers)) - first / growth)


def column_nodes(edges: Floats) -> Floats:
    """The depths in m at which a column has temperatures: the surface, and the cells' centres."""
    return np.append(0, centres(edges))


def given_temperature(temperatures: Floats) -> TopBoundary:
    """A surface that has these temperatures, °C [step]."""
    return TopBoundary(np.array([temperatures]), emissivity=0.0, canopy_capacity=0.0, resistance=0.0)


def energy_balance(cover: Cover, exchange: SurfaceExchange) -> TopBoundary:
    """A surface with this `cover`, whose temperature balances its `exchange` with the weather."""
    series = [
        exchange.air_temperature,
        exchange.absorbed_short_wave + exchange.long_wave,
        exchange.sensible_coefficient,
        exchange.latent_coefficient,
        exchange.vapour_density,
    ]
    return TopBoundary(np.array(series), cover.emissivity, cover.canopy_capacity, canopy_resistance(cover))


class SoilColumn:
    """One square metre of ground that can be stepped in time.

    `temperatures` are °C at the `column_nodes`, and `budget` is the column's energy budget in J/m².
    """

    def __init__(
        self, ground: Ground, tables: FreezingTables, edges: Floats, geothermal_flux: float, start: Floats
    ) -> None:
        """`geothermal_flux` is W/m² upward, and `start` is °C [node]."""
        layers = layer_at(ground, centres(edges))
        curves = np.array([_curves(ground, tables, layer) for layer in layers])
        self._heat_capacity = np.array([ground.layers[layer].heat_capacity for layer in layers])
        enthalpy = [
            np.interp(temperature, curve[TEMPERATURE], curve[ENTHALPY])
            for temperature, curve in zip(start[1:], curves, strict=True)
        ]
        self._cells = SoilCells(
            heights=np.diff(edges),
            curves=curves,
            thawed_enthalpy=self._heat_capacity * tables.melting_point[layers],
            geothermal_flux=geothermal_flux,
            enthalpy=np.array([enthalpy, enthalpy]),
            skin_temperature=np.full(2, start[0]),
        )
        self.temperatures = start
        self.budget = EnergyBudget()
        self._step_seconds = np.inf

    def _stored_heat(self) -> float:
        """J/m², in the form that the backward difference conserves: Σ Δz·(3/2·Hⁿ − 1/2·Hⁿ⁻¹)."""
        enthalpy = self._cells.enthalpy
        return float(self._cells.heights @ (1.5 * enthalpy[NOW] - 0.5 * enthalpy[PREVIOUS]))

    def run(self, top: TopBoundary, seconds: float, row_ends: Ints) -> SoilResults:
        """Take one step of `seconds` for each moment of `top`. A row of results closes after each of `row_ends`."""
        stop_if_asked()
        cells = self._cells
        # The previous values have to lie one of these steps back, so they are moved along the last step's trend.
        for now, previous in (cells.enthalpy, cells.skin_temperature[:, None]):
            previous += (now - previous) * (1 - seconds / self._step_seconds)
        self._step_seconds = seconds
        heat_before = self._stored_heat()

        count = len(cells.heights)
        results = SoilResults(
            temperatures=np.empty((4, len(row_ends), count + 1)),
            surface=np.empty((3, top.series.shape[1])),
            upward_flux_sum=np.zeros(count),
            conductance_sum=np.zeros(count),
        )
        step_soil_column(cells, top, seconds, row_ends, results)
        self.temperatures = results.temperatures[LAST, -1]

        from_above = results.surface[GROUND_FLUX]
        entered = seconds * float((from_above + cells.geothermal_flux).sum())
        moved = seconds * float((np.abs(from_above) + abs(cells.geothermal_flux)).sum())
        self.budget = EnergyBudget(
            stored=self.budget.stored + self._stored_heat() - heat_before,
            through_boundaries=self.budget.through_boundaries + entered,
            gross=self.budget.gross + moved,
        )
        return results

    def spin_up(self, top: TopBoundary, seconds: float, row_ends: Ints, tolerance: float) -> tuple[SoilResults, bool]:
        """Repeat `top`, which spans whole years, until the column repeats itself within `tolerance` K.

        Returns the last cycle's results, and whether the column came near to repeating itself.
        """
        steps = top.series.shape[1]
        years = round(steps * seconds / YEAR)
        for _ in range(max(_MAX_SPIN_UP_YEARS // years, 4)):
            start = self.temperatures
            results = self.run(top, seconds, row_ends)
            # In the periodic state, every face passes the geothermal flux on average. `shift` is the change of
            # temperature that would bring that about, and moving towards it saves centuries.
            missing_flux = steps * self._cells.geothermal_flux - results.upward_flux_sum
            shift = np.cumsum(missing_flux / results.conductance_sum)
            drift = np.abs(self.temperatures - start).max() if years < _MEMORY_YEARS else 0
            change = max(np.abs(shift).max(), drift)
            if change < tolerance:
                break
            self._cells.enthalpy[:] += _SPIN_UP_RELAXATION * self._heat_capacity * shift
        self.budget = EnergyBudget()
        return results, bool(change < _NEARLY_PERIODIC)


def _curves(ground: Ground, tables: FreezingTables, number: int) -> Floats:
    """A layer's freezing curve as [(enthalpy in J/m³, temperature in °C, vertical conductivity in W/m·K), knot]."""
    layer = ground.layers[number]
    enthalpy = layer.heat_capacity * tables.kirchhoff_temperature[number] + tables.excess_enthalpy[number]
    unfrozen = tables.unfrozen_share[number]
    conductivity = layer.frozen_conductivity + (layer.conductivity - layer.frozen_conductivity) * unfrozen
    return np.array([enthalpy, tables.temperature[number], conductivity * layer.conductivity_ratio_z])
