"""The series of wells, doublets, plumes and the water budget, and the warnings that they give rise to."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gshp_designer.arrays import Bools, Floats, Ints
from gshp_designer.project.analysis.scenario import Scenario
from gshp_designer.project.base.dates import HOUR, moment_text
from gshp_designer.project.model import Project
from gshp_designer.project.site.initial_state import LogStart, StateStart
from gshp_designer.solver.groundwater.aquifer import RIVER
from gshp_designer.solver.groundwater.coupling import GroundwaterCoupling
from gshp_designer.solver.groundwater.plumes import PLUME_THRESHOLD, PlumeSize, measure_plume
from gshp_designer.solver.groundwater.wells import HeatSource
from gshp_designer.solver.heat.general import GeneralHeatSolver
from gshp_designer.solver.mesh.grid import Grid
from gshp_designer.solver.output.blocks import OTHER_CAUSES, Series, SimulationError
from gshp_designer.text.messages import Message
from gshp_designer.text.quantities import Quantity
from gshp_designer.text.units import KELVIN

_PLUME_INTERVAL = 5 * 24  # hours between measurements, unless the run would then have too few
_MIN_PLUME_MEASUREMENTS = 20
_NOTICED_DRAWDOWN = 0.1  # of the water column down to the screen's bottom


@dataclass(frozen=True)
class GroundwaterRecorderState:
    """The groundwater's warnings so far, and the water in storage."""

    warnings: dict[tuple[str, int], Message]  # by topic and the well's row
    stored_water: float  # m³ beyond the natural amount


class _BudgetReading(NamedTuple):
    """What the water budget needs of one step of the grid."""

    mean_amplitudes: Floats  # [mode], of the pumps' modes
    last_amplitudes: Floats  # [mode], at the step's end
    correction: Floats  # m³/s [(rivers, edges)] that the nonlinear correction lets in


class _Step(NamedTuple):
    """What the series need of one step of the grid."""

    hours: slice
    undisturbed: Floats  # °C [level]
    abstracted: Floats  # K [(whole, each tracer), well]
    at_boreholes: list[float]  # K [(whole, each tracer)]
    heads: Floats  # [hour, observation], m above the surface
    budget: _BudgetReading


class GroundwaterRecorder:
    """Collects `WATER_SERIES` after each step of the grid. Without `heat_sources` it leaves out plumes and influence.

    Attributes:
        warnings: those so far, by topic and the well's row. Each tells of its first occurrence.
        mean_at_boreholes: gives the mean of a disturbance [level, y + 2, x + 2] along the boreholes, if there are any.
    """

    def __init__(
        self,
        project: Project,
        scenario: Scenario,
        grid: Grid,
        heat: GeneralHeatSolver,
        groundwater: GroundwaterCoupling,
        heat_sources: list[HeatSource],
    ) -> None:
        assert project.groundwater
        self._water_table_depth = project.groundwater.water_table_depth
        self._wells = project.wells
        self._doublets = project.doublets
        self._edges = project.ground.edges
        self._scenario = scenario
        self._centres = grid.plan_centres
        self._areas = grid.plan_areas
        self._heat = heat
        self._groundwater = groundwater
        self._heat_sources = heat_sources
        self._rows: dict[str, list[Floats]] = defaultdict(list)
        self._steps: list[_Step] = []  # which are not yet among the rows
        observations = groundwater.observations
        regional = (observations.natural - observations.above_regional)[: len(project.wells)]
        self._dry_heads = regional + self._water_table_depth - np.array([well.screen_bottom for well in project.wells])
        self._budget = _WaterBudget(groundwater)
        self.mean_at_boreholes: Callable[[Floats], float] = lambda _: np.nan
        self.warnings: dict[tuple[str, int], Message] = {}
        if isinstance(scenario.start_from, StateStart) and len(heat_sources) > 1:
            self.warnings["inherited plume", 0] = Message(
                "Each heat source's plume and influence count only the heat of this run, so they are too small. What "
                'the earlier run left stands under "{other_causes}". For a permit, use one unbroken run.',
                other_causes=OTHER_CAUSES,
            )

        is_long = scenario.total_hours > _MIN_PLUME_MEASUREMENTS * _PLUME_INTERVAL
        self._plume_interval = _PLUME_INTERVAL if is_long else 24
        velocities = [project.regional_flow(layer) for layer in project.ground.layers]
        fastest = grid.frame.rotate_to_grid(np.array(max(velocities, key=_speed)))
        self._downstream = fastest / (_speed(fastest) or 1)
        pumping = groundwater.pumping
        injects = [(pumping.rates @ shares < 0).any() for shares in pumping.well_shares.T]
        positions = grid.frame.to_grid(np.array([(well.x, well.y) for well in project.wells]).reshape(-1, 2))
        self._plume_origins = []
        for source in heat_sources:
            # A source that rests for the whole run may still have a plume from an earlier one.
            rows = [row for row in source.wells if injects[row]] or list(source.wells[-1:])
            self._plume_origins.append(positions[rows])

    def checkpoint(self) -> GroundwaterRecorderState:
        """The state between two blocks."""
        return GroundwaterRecorderState(warnings=dict(self.warnings), stored_water=self._budget.stored)

    def restore(self, state: GroundwaterRecorderState) -> None:
        """Go on from a `checkpoint`."""
        self.warnings.update(state.warnings)
        self._budget.stored = state.stored_water

    def record_step(self, undisturbed: Floats, abstracted: Floats) -> None:
        """Record the step just taken. Raises `SimulationError` if the wells cannot work as they are asked to.

        `undisturbed` is °C [level], and `abstracted` is the step's mean `GroundwaterCoupling.abstracted_disturbance`.
        """
        groundwater = self._groundwater
        hours = groundwater.hours
        rates = groundwater.wells.hourly_rates(hours)
        heads = groundwater.observations.heads(groundwater.hourly_amplitudes, rates)
        # The series are made for many steps at once, except where one of them may have to stop the run.
        is_dry = (heads[:, : len(self._wells)] < self._dry_heads).any()
        is_critical = is_dry or groundwater.wells.may_freeze(undisturbed, abstracted[0])
        if is_critical:
            self._record_waiting_steps()
        fields = [self._heat.disturbance, *(tracer.padded[1:-1] for tracer in self._heat.tracers)]
        at_boreholes = [self.mean_at_boreholes(field) for field in fields] if self._heat_sources else []
        self._steps.append(_Step(hours, undisturbed, abstracted, at_boreholes, heads, self._budget.reading()))
        if is_critical:
            self._record_waiting_steps()
        if self._heat_sources and (hours.stop % self._plume_interval == 0 or hours.stop == self._scenario.total_hours):
            self._append(self._measure_plumes(fields) | {"plumes/time": np.array([HOUR * hours.stop])})

    def take_series(self) -> Series:
        """All rows since the last call, by their names in the result file. It brings the `warnings` up to date."""
        self._record_waiting_steps()
        series = {name: np.concatenate(parts) for name, parts in self._rows.items()}
        self._rows.clear()
        return series

    def _append(self, series: Series) -> None:
        for name, values in series.items():
            self._rows[name].append(values)

    def _record_waiting_steps(self) -> None:
        """Make and check the series of the steps that wait for it."""
        if not self._steps:
            return
        groundwater = self._groundwater
        well_count = len(self._wells)
        spans, undisturbed, by_step, at_boreholes, step_heads, readings = zip(*self._steps, strict=True)
        abstracted = np.array(by_step)
        self._steps.clear()
        hours = slice(spans[0].start, spans[-1].stop)
        lengths = np.array([span.stop - span.start for span in spans])
        time = HOUR * np.arange(hours.start + 1, hours.stop + 1.0)
        heads = np.concatenate(step_heads)
        by_hour = np.repeat(undisturbed, lengths, axis=0), np.repeat(abstracted[:, 0], lengths, axis=0)
        series = groundwater.wells.series(hours, *by_hour)
        series["wells/head"] = heads[:, :well_count]
        series["wells/drawdown"] = (groundwater.observations.natural - heads)[:, :well_count]
        self._check_wells(time, series)
        self._check_doublets(time, series)
        series["wells/time"] = time
        series["probes/head"] = np.where(np.isfinite(heads), heads, np.nan)[:, well_count:]
        series["water/time"] = time[np.cumsum(lengths) - 1]
        series["water/budget"] = self._budget.of_steps(readings, lengths, series["wells/rate"])
        if self._heat_sources:
            # K [step, (whole, each tracer), (each well, the boreholes)]. The last source has what the tracers leave.
            received = np.dstack([abstracted, at_boreholes])
            left = received[:, :1] - received[:, 1:].sum(axis=1, keepdims=True)
            series["water/influence"] = np.hstack([received[:, 1:], left])
        self._append(series)

    def _measure_plumes(self, fields: list[Floats]) -> Series:
        """The sizes [1, heat source, (cold, warm)] of the plumes at any depth, from the whole field and the tracers."""
        whole, *traced = (field[self._groundwater.aquifer.levels, 1:-1, 1:-1] for field in fields)
        sizes = np.zeros((len(PlumeSize._fields), 1, len(self._heat_sources), 2))
        for source, change in enumerate([*traced, whole - sum(traced) if traced else whole]):
            origins = self._plume_origins[source]
            for sign, extreme in enumerate((-change.min(axis=0), change.max(axis=0))):
                sizes[:, 0, source, sign] = measure_plume(
                    self._centres, self._areas, extreme, origins, self._downstream
                )

        edges = (self._edges.west, self._edges.east, self._edges.south, self._edges.north)
        rims = (whole[..., 0], whole[..., -1], whole[:, 0], whole[:, -1])
        is_cut = any(np.abs(rim).max() > PLUME_THRESHOLD for edge, rim in zip(edges, rims, strict=True) if edge is None)
        if is_cut and not isinstance(self._scenario.start_from, LogStart):  # a log changes the whole site
            self.warnings["cut plume", 0] = Message(
                "The {threshold} plume reaches the end of the grid, so it is longer than reported.",
                threshold=Quantity(PLUME_THRESHOLD, KELVIN),
            )
        length, width, area = sizes
        return {"plumes/length": length, "plumes/width": width, "plumes/area": area}

    def _first_moment(self, time: Floats, happens: Bools) -> str:
        return moment_text(time[happens.argmax()], self._scenario.start)

    def _check_wells(self, time: Floats, series: Series) -> None:
        """Warn of a water level that is too low or too high. A dry well stops a run in an unconfined aquifer."""
        is_unconfined = self._groundwater.solver.is_unconfined
        above_regional = self._groundwater.observations.above_regional
        for row, well in enumerate(self._wells):
            depth = self._water_table_depth + series["wells/drawdown"][:, row] - above_regional[row]  # of the water
            noticed = self._water_table_depth + _NOTICED_DRAWDOWN * (well.screen_bottom - self._water_table_depth)
            is_dry = series["wells/head"][:, row] < self._dry_heads[row]
            is_low = depth > max(well.screen_top, noticed)
            overflows = (depth < 0) & (series["wells/rate"][:, row] < 0)
            if is_dry.any() and is_unconfined:
                reason = Message(
                    'well "{well}" runs dry on {when}. Lower the rates, or deepen its screen.',
                    well=well.name,
                    when=self._first_moment(time, is_dry),
                )
                raise SimulationError.in_scenario(self._scenario.name, reason)
            if is_dry.any():
                self.warnings.setdefault(
                    ("dry", row),
                    Message(
                        'Well "{well}" runs dry on {when}. Lower the rates, or deepen its screen. '
                        "The results count on water that is not there.",
                        well=well.name,
                        when=self._first_moment(time, is_dry),
                    ),
                )
            elif is_low.any() and not is_unconfined:
                self.warnings.setdefault(
                    ("low", row),
                    Message(
                        'The water in well "{well}" falls below the top of its screen on {when}. '
                        "If that drains the aquifer, choose an unconfined one: the drawdown is then greater.",
                        well=well.name,
                        when=self._first_moment(time, is_low),
                    ),
                )
            if overflows.any():
                self.warnings.setdefault(
                    ("high", row),
                    Message(
                        'The water in well "{well}" rises above the ground on {when}, so it needs pressure.',
                        well=well.name,
                        when=self._first_moment(time, overflows),
                    ),
                )

    def _check_doublets(self, time: Floats, series: Series) -> None:
        """Stop the run if a doublet's water would freeze."""
        for row, doublet in enumerate(self._doublets):
            freezes = (series["doublets/return_temperature"][:, row] < 0) & (series["doublets/flow"][:, row] != 0)
            if freezes.any():
                reason = Message(
                    'the water that "{doublet}" returns would freeze on {when}. '
                    "Lower its temperature difference, or move its wells apart.",
                    doublet=doublet.name,
                    when=self._first_moment(time, freezes),
                )
                raise SimulationError.in_scenario(self._scenario.name, reason)


class _WaterBudget:
    """The terms of `WATER_BUDGET_TERMS`. Each is summed on its own, so their total is a check of the heads."""

    def __init__(self, groundwater: GroundwaterCoupling) -> None:
        self._groundwater = groundwater
        solver = groundwater.solver
        aquifer = groundwater.aquifer
        links = np.flatnonzero(aquifer.outward)
        term = np.where(aquifer.links.axis[links] == RIVER, 0, 1)
        # [(rivers, edges), link]: ±1, to turn a link's flow into what enters the ground
        self._entering = csr_array((-1.0 * aquifer.outward[links], (term, links)), (2, len(aquifer.outward)))
        self._natural = self._entering @ solver.natural_flow
        per_head = (self._entering * solver.conductance) @ aquifer.difference
        self._per_mode = per_head.toarray() @ solver.modes.shapes.T
        self._correction = np.zeros(2)
        self._flow_version = -1  # to which that belongs
        self._recharge = aquifer.recharge.sum()
        self._stored_per_mode = solver.modes.shapes @ aquifer.storage
        self.stored = 0.0  # m³ beyond the natural amount

    def reading(self) -> _BudgetReading:
        """That of the step just taken."""
        groundwater = self._groundwater
        if self._flow_version != groundwater.flow_version:
            self._flow_version = groundwater.flow_version
            self._correction = self._entering @ groundwater.solver.correction_flow
        return _BudgetReading(groundwater.mean_amplitudes, groundwater.hourly_amplitudes[-1], self._correction)

    def of_steps(self, readings: Sequence[_BudgetReading], hours: Ints, rates: Floats) -> Floats:
        """The m³ [step, term] of the next steps, which last `hours`. The wells abstract `rates`, m³/s [hour, well]."""
        mean_amplitudes, last_amplitudes, correction = map(np.array, zip(*readings, strict=True))
        seconds = HOUR * hours
        rivers, edges = seconds * (self._natural + mean_amplitudes @ self._per_mode.T + correction).T
        stored = np.append(self.stored, last_amplitudes @ self._stored_per_mode)
        self.stored = float(stored[-1])
        first_hours = np.cumsum(hours) - hours
        abstracted = -HOUR * np.add.reduceat(np.maximum(rates, 0).sum(axis=1), first_hours)
        injected = -HOUR * np.add.reduceat(np.minimum(rates, 0).sum(axis=1), first_hours)
        return np.column_stack([abstracted, injected, seconds * self._recharge, rivers, edges, -np.diff(stored)])


def _speed(velocity: tuple[float, float] | Floats) -> float:
    return float(np.hypot(*velocity))
