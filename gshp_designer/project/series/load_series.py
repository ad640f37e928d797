"""Turns every form of loads into a series of powers that repeats, keeping its energy and its peaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from gshp_designer.arrays import Floats
from gshp_designer.project.base import fields as f
from gshp_designer.project.base.dates import (
    DAYS_PER_YEAR,
    HOUR,
    HOURS_PER_YEAR,
    MINUTES_PER_DAY,
    MONTH_LENGTHS,
    day_of_year,
)
from gshp_designer.project.plant.loads import (
    USES,
    AnnualLoad,
    AnnualLoads,
    Loads,
    MonthlyLoad,
    MonthlyLoads,
    SeriesLoads,
)
from gshp_designer.text import units
from gshp_designer.text.messages import Message, paragraph
from gshp_designer.text.quantities import Quantity

_FULL_LOAD_HOURS = {"heating": 2000, "hot_water": 2500, "cooling": 800}
"""Annual demand divided by peak load, h, where no peak is given."""

_IS_HEAT = np.array([True, True, False])  # for each use
_WATT_MINUTES_PER_KWH = 6e4


@dataclass(frozen=True)
class LoadSeries:
    """A series that repeats. `power` is W, [value, column], in steps of `minutes`.

    It begins at 00:00, `first_day` days after 1 January. `notes` say what fitting it to the calendar has changed.
    """

    power: Floats
    minutes: int = 60
    first_day: int = 0
    notes: tuple[str, ...] = ()

    def offset(self, start_day: int) -> int:
        """The minutes into the series at which a run begins that starts `start_day` days after 1 January."""
        return (start_day - self.first_day) % DAYS_PER_YEAR * MINUTES_PER_DAY

    def means(self, start_day: int, begin: int, end: int, minutes: int) -> Floats:
        """The mean W, [step, column], in the steps from `begin` up to `end` of a run whose steps last `minutes`."""
        sample_minutes = math.gcd(minutes, self.minutes)
        moments = self.offset(start_day) + np.arange(begin * minutes, end * minutes, sample_minutes)
        samples = self.power.take(moments // self.minutes % len(self.power), axis=0)
        if sample_minutes == minutes:
            return samples
        return np.asarray(samples.reshape(end - begin, minutes // sample_minutes, -1).mean(axis=1))

    def warnings_for_run(self, start_day: int, hours: int, minutes: int) -> list[str]:
        """What a run of `hours`, in steps of `minutes`, changes about the series."""
        return [*self.notes, *self._drift_warning(start_day, hours), *self._averaging_warning(minutes)]

    @property
    def total_minutes(self) -> int:
        """The length of the series."""
        return len(self.power) * self.minutes

    def _drift_warning(self, start_day: int, hours: int) -> Iterator[str]:
        """A warning if the run repeats a series that does not keep step with the calendar."""
        length = self.total_minutes
        is_whole_years = length % (60 * HOURS_PER_YEAR) == 0
        fits_calendar = is_whole_years or MINUTES_PER_DAY % length == 0 or length == 7 * MINUTES_PER_DAY
        if not fits_calendar and self.offset(start_day) + 60 * hours > length:
            yield Message(
                "The loads cover {hours:g} hours, which is no whole day, week or year. "
                "They repeat all the same, so check that they meet the seasons as you mean them to.",
                hours=length / 60,
            )

    def _averaging_warning(self, minutes: int) -> Iterator[str]:
        """A warning if averaging over the run's steps lowers a peak."""
        if self.minutes % minutes == 0:
            return
        averaged = self.means(self.first_day, 0, math.ceil(self.total_minutes / minutes), minutes)
        peak_before = np.abs(self.power).max(axis=0)
        peak_after = np.abs(averaged).max(axis=0)
        lost = peak_before - peak_after
        if lost.max() > 1e-9 * peak_before.max():
            column = lost.argmax()
            yield Message(
                "The loads have steps of {load_minutes} minutes, and the run averages them over {run_minutes}. "
                "That lowers a peak from {before} to {after}.",
                load_minutes=self.minutes,
                run_minutes=minutes,
                before=f.POWER.quantity(peak_before[column]),
                after=f.POWER.quantity(peak_after[column]),
            )


def on_calendar(power: Floats, minutes: int = 60, first_day: int = 0, leap_days: Sequence[int] = ()) -> LoadSeries:
    """A series of W, [value, column], fitted to years of 365 days.

    The `leap_days`, counted from the series' start, are left out. A series of 366 days holds a 29 February even if it
    does not say so. One that misses whole years by up to an hour a year is cut or padded to them.
    """
    per_day = MINUTES_PER_DAY // minutes
    per_year = DAYS_PER_YEAR * per_day
    if not leap_days and len(power) == per_year + per_day:
        leap_days = [(day_of_year("03-01") - first_day) % DAYS_PER_YEAR]
    notes = []
    if leap_days:
        is_leap_day = np.isin(np.arange(len(power)) // per_day, leap_days)
        kwh = np.abs(power[is_leap_day]).sum() * minutes / _WATT_MINUTES_PER_KWH
        energy = Quantity(kwh, units.KILOWATT_HOUR, ",.0f")
        notes.append(Message("A run leaves out 29 February, with its {energy} of load.", energy=energy))
        power = power[~is_leap_day]

    years = round(len(power) / per_year)
    surplus_hours = (len(power) - years * per_year) * minutes / 60
    if 0 < abs(surplus_hours) <= years:
        template = (
            "The last {hours:g} h are left out." if surplus_hours > 0 else "The first {hours:g} h are used twice."
        )
        cause = "The loads miss whole years by an hour or so, as daylight saving can cause."
        notes.append(paragraph(cause, Message(template, hours=abs(surplus_hours))))
        power = np.resize(power, (years * per_year, power.shape[1]))
    return LoadSeries(power, minutes, first_day, tuple(notes))


def series_of(loads: Loads) -> LoadSeries:
    """Loads of any form as a series, with a column for each of the `USES`."""
    match loads:
        case MonthlyLoads():
            return LoadSeries(np.vstack([_month_profile(loads, month) for month in range(12)]))
        case AnnualLoads():
            needs = _temperate_needs(loads.coldest_day)
            columns = [degree_hour_profile(getattr(loads, use), use, needs[use]) for use in USES]
            return LoadSeries(np.column_stack(columns))
        case SeriesLoads():
            count = max(len(getattr(loads, use)) for use in USES)
            power = np.column_stack([getattr(loads, use) or np.zeros(count) for use in USES])
            return on_calendar(power, loads.step_minutes, day_of_year(loads.start), loads.leap_days)
        case _:
            assert_never(loads)


def _month_profile(loads: MonthlyLoads, month: int) -> Floats:
    """The W of one month, [hour, use]: each peak as one block, and the rest of the energy spread evenly.

    The greater of heat and cooling peaks as the month ends, when the ground is most spent. The other peaks mid-month.
    """
    hour_count = 24 * MONTH_LENGTHS[month]
    by_use: list[MonthlyLoad] = [getattr(loads, use) for use in USES]
    energy = np.array([load.energy[month] / HOUR for load in by_use])  # Wh
    peak = np.array([load.peak[month] for load in by_use])
    peak_hours = np.array([load.peak_hours[month] for load in by_use])

    heat_prevails = energy[_IS_HEAT].sum() >= energy[~_IS_HEAT].sum()
    peak_end = np.where(heat_prevails == _IS_HEAT, hour_count, hour_count // 2)
    hours = np.arange(hour_count)[:, None]
    at_peak = (hours < peak_end) & (hours >= peak_end - peak_hours) & (peak > 0)
    power = at_peak * peak

    for use, remainder in enumerate(np.maximum(energy - power.sum(axis=0), 0)):
        # A load pauses during the opposite peak, which it would blunt, unless that would lift it above its own.
        is_opposite = _IS_HEAT[use] != _IS_HEAT
        at_base_load = ~at_peak[:, use] & ~at_peak[:, is_opposite].any(axis=1)
        if peak[use] and remainder > peak[use] * at_base_load.sum():
            at_base_load = ~at_peak[:, use]
        power[at_base_load, use] = remainder / at_base_load.sum()
    return np.asarray(power)


def _temperate_needs(coldest_day: float) -> dict[str, Floats]:
    """How strongly each hour of a made-up temperate year calls for each use, on an arbitrary scale."""
    days = (np.arange(HOURS_PER_YEAR) + 0.5) / 24
    season = np.cos(2 * np.pi * (days - coldest_day) / DAYS_PER_YEAR)
    # How far the air is below its mean, K: by the season, by 23 spells of weather that crest in midwinter and
    # midsummer, and by the day, which is coldest at 04:00 and swings most in summer.
    cold = 9 * season + 4 * np.cos(2 * np.pi * 23 * (days - coldest_day) / DAYS_PER_YEAR)
    cold += (3 - season) * np.cos(2 * np.pi * (days - 4 / 24))

    def draw_around(hour: float) -> Floats:
        return np.asarray(np.exp(-0.5 * ((24 * (days % 1) - hour) / 2) ** 2))

    draws = draw_around(7.3) + 0.8 * draw_around(19)
    return {"heating": cold, "hot_water": draws * (1 + 0.1 * season), "cooling": -cold}


def degree_hour_profile(load: AnnualLoad, use: str, need: Floats) -> Floats:
    """The W of an annual load in each hour, by the degree-hour method.

    `need` [hour] is on any scale, such as degrees below a base temperature. The load grows linearly with it beyond a
    threshold: P = peak·max(1 − slope·(max(need) − need), 0). The slope is the one that gives the annual demand.
    """
    if not load.energy:
        return np.zeros(len(need))
    peak = load.peak or load.energy / HOUR / _FULL_LOAD_HOURS[use]
    full_load_hours = load.energy / HOUR / peak * len(need) / HOURS_PER_YEAR
    below_maximum = need.max() - need
    # If the n neediest hours have a load, then full-load hours = n − slope·Σ below_maximum over those hours.
    # The true n is the one that gives the steepest slope.
    counts = np.arange(1, len(need) + 1)
    slopes = (counts - full_load_hours) / np.maximum(np.cumsum(np.sort(below_maximum)), 1e-12)
    return np.asarray(peak * np.clip(1 - slopes.max() * below_maximum, 0, 1))
