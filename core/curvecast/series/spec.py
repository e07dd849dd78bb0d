"""How a series is cut: its period, step and timezone, what its readings mean, and its grid."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.data.calendar import Period, following
from curvecast.data.timezones import check_timezone
from curvecast.errors import InvalidOption
from curvecast.series.stamps import NO_OFFSET, Stamps
from curvecast.series.steps import DAY, HOUR, MONTH, WEEK, format_step
from curvecast.series.zones import MICROS, ZoneRules

Aggregation: TypeAlias = Literal["mean", "sum", "count", "difference"]
StampPosition: TypeAlias = Literal["start", "end"]
Absence: TypeAlias = Literal["missing", "zero"]

MAX_POINTS = 10_080
"""A week of minutes."""

PERIOD_SECONDS: dict[Period, int] = {"day": DAY, "week": WEEK, "year": 365 * DAY}
_DAY = DAY * MICROS
_LEAP_DAY = 59 * _DAY
_MONTH_STARTS: Ints = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30]) * _DAY


@dataclass(frozen=True)
class Places:
    """Where stamps fall: their period's first date, their slot, and their time in grid units.

    29 February is not `on_grid`; its slots and times are those of the day before.
    """

    starts: Dates
    slots: Ints
    times: Floats
    on_grid: Mask


@dataclass(frozen=True)
class SeriesSpec:
    """A period, a step in seconds and a timezone (None: stamps are read as they are written).

    Attributes:
        aggregation: how the readings in a slot make its value.
        stamps: which end of its interval a reading's stamp marks.
        absent: what a slot with no reading is.

    >>> SeriesSpec("day", 6 * 3600).grid
    array([ 0.,  6., 12., 18.])
    """

    period: Period
    step: int
    timezone: str | None = None
    aggregation: Aggregation = "mean"
    stamps: StampPosition = "start"
    absent: Absence = "missing"

    def __post_init__(self) -> None:
        if self.period not in get_args(Period):
            raise InvalidOption(f"period {self.period!r} is unknown; use day, week or year")
        if self.timezone is not None:
            object.__setattr__(self, "timezone", check_timezone(self.timezone))
        length, step = PERIOD_SECONDS[self.period], format_step(self.step)
        if not 2 <= length // max(self.step, 1) <= MAX_POINTS:
            raise InvalidOption(
                f"a step of {step} does not give a {self.period} between 2 and {MAX_POINTS:,} "
                "grid points; choose another step or period"
            )
        if self.period == "year":
            fits = DAY % self.step == 0 or self.step % DAY == 0 or self.step % MONTH == 0
        else:
            fits = length % self.step == 0
        if not fits:
            raise InvalidOption(f"a step of {step} does not divide a {self.period}; choose another")

    @lazy
    def grid(self) -> Floats:
        """The start of each slot: hours into the day or week, or days into the year."""
        return self._slot_starts / self._unit

    @lazy
    def edges(self) -> Floats:
        """The grid, and the end of the last slot."""
        return np.append(self.grid, PERIOD_SECONDS[self.period] * MICROS / self._unit)

    @property
    def lookback(self) -> int:
        """The seconds before a slot whose readings its value may depend on."""
        if self.aggregation != "difference":
            return 0
        return 4 * self.step + (WEEK if self.absent == "zero" else 0)

    def counted_at(self, stamps: Stamps) -> Stamps:
        """Return moments in the intervals of readings: for an end, the instant before it."""
        if self.stamps == "start":
            return stamps
        if self.timezone is None:
            return Stamps(stamps.clock - 1, stamps.offsets)
        return Stamps(stamps.instants(self.timezone) - 1, np.zeros_like(stamps.offsets))

    def start_of(self, dates: Dates) -> Dates:
        """Return the first date of the period that holds each date."""
        if self.period == "year":
            return dates.astype("datetime64[Y]").astype("datetime64[D]")
        days = dates.astype("datetime64[D]").view(np.int64)
        # Day 0 was a Thursday.
        return (days - (days + 3) % 7 if self.period == "week" else days).astype("datetime64[D]")

    def shift(self, start: np.datetime64, periods: int = 1) -> np.datetime64:
        """Return the first date of the period that is `periods` after the one at `start`."""
        return following(start, self.period, periods)

    def starts_from(self, start: np.datetime64, periods: int) -> Dates:
        """Return the first dates of so many consecutive periods, from the one at `start`."""
        return np.array([self.shift(start, lead) for lead in range(periods)])

    def locate(self, stamps: Stamps) -> Places:
        """Find each stamp's period and slot. A slot runs from its grid point up to the next."""
        local = stamps.local(self.timezone)
        starts = self.start_of((local // _DAY).view("datetime64[D]"))
        elapsed = local - starts.view(np.int64) * _DAY
        on_grid = np.ones(len(local), bool)
        if self.period == "year":
            shifted = _is_leap(starts) & (elapsed >= _LEAP_DAY)
            if self.step <= DAY:
                on_grid = ~shifted | (elapsed >= _LEAP_DAY + _DAY)
            elapsed = elapsed - shifted * _DAY
        slots = self._slot_starts.searchsorted(elapsed, side="right") - 1
        return Places(starts, slots, elapsed / self._unit, on_grid)

    def place(self, local: int) -> tuple[np.datetime64, int]:
        """Do for one local time what `locate` does: return its period's first date and its slot."""
        if self.period == "year":
            places = self.locate(Stamps(np.array([local]), np.array([NO_OFFSET])))
            return places.starts[0], int(places.slots[0])
        day = local // _DAY
        first = day - (day + 3) % 7 if self.period == "week" else day
        return np.datetime64(first, "D"), (local - first * _DAY) // (self.step * MICROS)

    def clock_at(self, starts: Dates, times: ArrayLike) -> Ints:
        """Return the local times, to the second, of `times` (grid units) in periods; broadcast.

        A time past the end of a period lies in those that follow.
        """
        elapsed = np.rint(np.asarray(times, np.float64) * (self._unit // MICROS)).astype(np.int64)
        elapsed *= MICROS
        if self.period == "year":
            later, elapsed = np.divmod(elapsed, PERIOD_SECONDS["year"] * MICROS)
            starts = (starts.astype("datetime64[Y]") + later.astype("timedelta64[Y]")).astype(
                starts.dtype
            )
            elapsed = elapsed + (_is_leap(starts) & (elapsed >= _LEAP_DAY)) * _DAY
        return starts.view(np.int64) * _DAY + elapsed

    def skipped(self, starts: Dates) -> Mask:
        """Say which (n, T) slots a change of clock skips whole."""
        is_skipped: Mask = self.passes(starts) == 0
        return is_skipped

    def passes(self, starts: Dates) -> NDArray[np.int8]:
        """Count the clock's passes of (n, T) slots: 0 if it skips one whole, 2 if it repeats it."""
        if self.timezone is None or self.step > HOUR:
            return np.ones((len(starts), len(self.grid)), np.int8)
        clock = self.clock_at(starts[:, None], self.grid)
        rules, last = ZoneRules.covering(self.timezone, clock), clock + self.step * MICROS - 1
        set_back = rules.at_clock(last) - rules.at_clock(clock, later=True)
        return np.asarray(1 + np.sign(set_back), np.int8)

    def stamps_at(self, start: np.datetime64, times: ArrayLike) -> Stamps:
        """Return the moments, to the second, of `times` (grid units) in the period at `start`.

        A repeated hour gives its first pass, and a skipped hour the moment that the clock jumps,
        so that later times never give earlier moments. With no timezone the offset is 0.
        """
        clock = self.clock_at(np.array([start], "datetime64[D]"), times)
        if self.timezone is None:
            return Stamps(clock, np.zeros(clock.shape, np.int64))
        rules = ZoneRules.covering(self.timezone, clock)
        before, after = rules.at_clock(clock), rules.at_clock(clock, later=True)
        instants = clock - before * MICROS
        skipped = before < after
        jumps = np.searchsorted(rules.changes, instants[skipped], side="right") - 1
        instants[skipped] = rules.changes[jumps]
        offsets = np.maximum(before, after)
        return Stamps(instants + offsets * MICROS, offsets)

    def slot_seconds(self, start: np.datetime64) -> Floats:
        """Return how long each slot of the period at `start` lasts.

        A slot of an hour or less, which a change of clock skips or repeats whole, lasts one step.
        """
        if self.step <= HOUR:
            return np.full(len(self.grid), float(self.step))
        seconds = np.diff(self.stamps_at(start, self.edges).instants(None)) / MICROS
        if self.period == "year" and self.step <= DAY:  # 29 February is not on the grid
            seconds[seconds >= self.step + DAY] -= DAY
        return seconds

    def timestamps(self, start: np.datetime64, times: ArrayLike | None = None) -> list[str]:
        """Write `times` (by default the grid) of the period at `start` in RFC 3339.

        >>> SeriesSpec("day", 43_200, "Europe/Berlin").timestamps(np.datetime64("2024-03-31"))
        ['2024-03-31T00:00:00+01:00', '2024-03-31T12:00:00+02:00']
        """
        return self.stamps_at(start, self.grid if times is None else times).to_text()

    @property
    def _unit(self) -> int:
        return (DAY if self.period == "year" else HOUR) * MICROS

    @lazy
    def _slot_starts(self) -> Ints:
        if self.step % MONTH == 0:
            return _MONTH_STARTS[:: self.step // MONTH]
        # A year's last slot takes the days that are left over.
        return np.arange(PERIOD_SECONDS[self.period] // self.step) * (self.step * MICROS)


def _is_leap(dates: Dates) -> Mask:
    years = dates.astype("datetime64[Y]").view(np.int64) + 1970
    leap: Mask = (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))
    return leap
