"""The undisturbed temperature T(z, t), as daily tables for the rest of the solver."""

from dataclasses import dataclass

import numpy as np

from gshp_designer.arrays import Floats, Ints
from gshp_designer.physics.ground.freezing import FreezingTables
from gshp_designer.physics.ground.geotherm import (
    equivalent_profile,
    layer_at,
    resistance_to,
    steady_temperature,
    surface_mean_and_flux,
    undisturbed_temperature,
)
from gshp_designer.project.analysis.numerics import Slab
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import DAY, DAYS_PER_YEAR, HOUR, day_of_year
from gshp_designer.project.model import Project
from gshp_designer.project.site.ground import Ground
from gshp_designer.project.site.surface import SinusoidSurface
from gshp_designer.solver.kernels.soil import LAST
from gshp_designer.solver.mesh.grid import centres, linear_weights
from gshp_designer.solver.stopping import stop_if_asked
from gshp_designer.solver.undisturbed.soil_column import SoilColumn, column_edges, column_nodes, given_temperature
from gshp_designer.solver.undisturbed.transient import RECORDED_DEPTH, TransientProfile, transient_edges

_MIDNIGHTS = np.arange(DAYS_PER_YEAR + 1.0)  # days from 1 January, 00:00
_STEPS_PER_DAY = 4
_SPIN_UP_TOLERANCE = 2e-3  # K
_GAUSS_POINTS = 6  # for the mean over a level


@dataclass(frozen=True)
class DailyTable:
    """Values at midnights, as [day, place], which are interpolated linearly in between.

    The table begins at `first_hour`. Without one it begins on 1 January, and repeats each year.
    """

    table: Floats
    first_hour: int | None = None

    def at(self, hour: int) -> Floats:
        """The values [place] at `hour` hours after 1 January, 00:00 of the run's first year."""
        in_table = hour % (24 * DAYS_PER_YEAR) if self.first_hour is None else hour - self.first_hour
        day, hour_of_day = divmod(in_table, 24)
        today: Floats = self.table[day]
        if not hour_of_day:
            return today
        tomorrow: Floats = self.table[day + 1]
        return today + (tomorrow - today) * (hour_of_day / 24)


class UndisturbedProfile:
    """The temperature that the ground would have without boreholes, wells, zones or surface covers.

    Under a sine wave it repeats each year. It is then the closed form of `physics.ground.geotherm`, to which a
    `SoilColumn` adds what any natural frost changes. Under any other surface, with warming or with a heat wave, it is
    a `TransientProfile`.

    Attributes:
        edges: the depths in m at which snapshots store the profile.
        transient: the column through the run, where it drives the profile or is to be recorded in the result.
        is_periodic: whether all spin-ups converged.
    """

    def __init__(
        self,
        site: Project,
        scenario: Scenario,
        natural: Ground,
        sliced: Ground,
        tables: FreezingTables,
        bottom: float,
        is_trial: bool,
    ) -> None:
        """The profile reaches down to `bottom` (m). A trial records no soil column that it does not need.

        `natural` is the site's ground with a sine wave in place of its surface. `sliced` is the same in slices of
        constant conductivity, in place of any conductivity law.
        """
        slab = site.simulation.advanced.plane
        if slab:
            natural = _uniform_ground(natural, slab)
        self._natural = natural
        self._sliced = sliced
        self._first_hour = 24 * day_of_year(scenario.start)
        # The profile is constant below its last node, which therefore has to lie below `bottom`.
        self.edges = column_edges(sliced, max(1.1 * bottom, RECORDED_DEPTH))
        self._nodes = column_nodes(self.edges)
        self.is_periodic = True

        self._frost_effect: Floats | None = None  # K [midnight, node] that natural frost adds to the closed form
        is_sine_wave = site.ground.surface.is_sine_wave or slab is not None
        if is_sine_wave:
            unfrozen = undisturbed_temperature(natural, self._nodes, _MIDNIGHTS)
            if (unfrozen[:, 1:] < tables.melting_point[layer_at(sliced, self._nodes[1:])]).any():
                self._frost_effect = self._year_with_frost(tables, unfrozen[0]) - unfrozen

        is_transient = not is_sine_wave or bool(scenario.warming or scenario.heat_wave)
        is_of_interest = site.needs_soil_column or self._frost_effect is not None or not (site.boreholes or site.wells)
        self.transient: TransientProfile | None = None
        self._driving: TransientProfile | None = None  # the same, if the profile follows it
        if is_transient or (is_of_interest and not (is_trial or slab)):
            edges = transient_edges(site, sliced, scenario, self.edges[-1])
            start = self.at_depths(column_nodes(edges)).at(self._first_hour)
            self.transient = TransientProfile(site, scenario, natural, sliced, tables, edges, start)
            self.is_periodic &= self.transient.is_periodic
            if is_transient:
                self._driving = self.transient

    def at_depths(self, depths: Floats) -> DailyTable:
        """°C at these depths in m, without the daily swing."""
        stop_if_asked()
        if self._driving:
            return DailyTable(self._driving.daily(depths), self._first_hour)
        table = undisturbed_temperature(self._natural, depths, _MIDNIGHTS)
        if self._frost_effect is not None:
            above, weight = linear_weights(self._nodes, depths)
            table += self._frost_effect[:, above] * (1 - weight) + self._frost_effect[:, above + 1] * weight
        return DailyTable(table)

    def between(self, edges: Floats) -> DailyTable:
        """The mean °C between neighbouring depths, by Gauss-Legendre quadrature."""
        points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        samples = (self.at_depths(centres(edges) + np.diff(edges) * point / 2) for point in points)
        mean = sum(weight / 2 * sample.table for weight, sample in zip(weights, samples, strict=True))
        return DailyTable(np.asarray(mean), self._first_hour if self._driving else None)

    def at_monitoring_points(self, hours: Ints) -> Floats | None:
        """°C [hour, point] at these hours of the run, with the daily swing. None under a plain sine wave."""
        if self._driving is None:
            return None
        return self._driving.at_monitoring_points[np.searchsorted(self._driving.record["time"], HOUR * hours)]

    def _year_with_frost(self, tables: FreezingTables, start: Floats) -> Floats:
        """°C [midnight, node] of the year that repeats itself, spun up from `start` [node]."""
        steps = np.arange(1, DAYS_PER_YEAR * _STEPS_PER_DAY + 1)
        surface = undisturbed_temperature(self._natural, np.zeros(1), steps / _STEPS_PER_DAY).ravel()
        mean, geothermal_flux = surface_mean_and_flux(self._natural)
        # The column makes no heat of its own, so the geotherm's bend from that is kept out of it.
        resistance = resistance_to(self._sliced, self._nodes)
        bend = steady_temperature(self._natural, self._nodes) - mean - geothermal_flux * resistance
        column = SoilColumn(self._sliced, tables, self.edges, geothermal_flux, start - bend)
        day_ends = steps[_STEPS_PER_DAY - 1 :: _STEPS_PER_DAY].copy()
        top = given_temperature(surface)
        year, self.is_periodic = column.spin_up(top, DAY / _STEPS_PER_DAY, day_ends, _SPIN_UP_TOLERANCE)
        midnights = year.temperatures[LAST]
        return np.asarray(np.vstack([midnights[-1], midnights]) + bend)


def _uniform_ground(ground: Ground, slab: Slab) -> Ground:
    """For plane mode: ground that has the slab's mean temperature at every depth and in every season."""
    surface = SinusoidSurface.model_construct(
        mean_temperature=equivalent_profile(ground, slab.top, slab.bottom).mean_temperature
    )
    layers = tuple(layer.model_copy(update={"heat_production": None, "radioelements": None}) for layer in ground.layers)
    return ground.model_copy(
        update={"surface": surface, "layers": layers, "basal_heat_flux": None, "temperature_profile": None}
    )
