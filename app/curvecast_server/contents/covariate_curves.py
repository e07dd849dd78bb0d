"""One covariate's values at any spacing, as curves on a series' grid.

Like readings, they are placed by the local clock. A slot that holds numbers gets their mean, and
one that holds labels the one nearest its stamp. Any other slot gets what the value before it
leads to: a straight line to the next number, or the same label.
"""

import hashlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from curvecast.arrays import Dates, Floats, Ints, Mask
from curvecast.series import Readings, SeriesSpec
from curvecast.series.steps import DAY, HOUR
from curvecast.series.zones import MICROS
from curvecast_server.contents.clock import local_time

Curves: TypeAlias = NDArray[Any]
"""Numbers with NaN, or labels (as objects) with None, where the value is unknown."""

_Result = TypeVar("_Result")

_ALWAYS_BRIDGED = 6 * HOUR
_LONGEST_BRIDGED = 32 * DAY
_RESULTS_KEPT = 32


@dataclass(frozen=True, eq=False)
class TimedCovariate:
    """It never changes, and all series of one `spec` that have the covariate may share it.

    With `stamps=end` a value speaks for the time before it. Times are then negated, which turns
    that case into the other.

    Attributes:
        times: (m,), distinct and increasing, in microseconds.
        values: (m,), numbers or indices into `labels`.
        reaches: (m,), the time up to which each value speaks.
        is_joined: (m,), whether a straight line leads from it to the next.
    """

    spec: SeriesSpec
    labels: tuple[str, ...] | None
    times: Ints
    values: Floats
    reaches: Ints
    is_joined: Mask
    _results: dict[Hashable, Any] = field(default_factory=dict)

    @staticmethod
    def of(stored: Readings, labels: tuple[str, ...] | None, spec: SeriesSpec) -> "TimedCovariate":
        """Take one or more values."""
        local = spec.counted_at(stored.stamps).local(spec.timezone)
        times, firsts, places, counts = np.unique(
            local if spec.stamps == "start" else -1 - local,
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        # The two passes of an hour that the clock repeats share their times.
        values = stored.values[firsts] if labels else np.bincount(places, stored.values) / counts
        reaches, is_bridged = _reaches(times, spec)
        is_switch = bool(((stored.values == 0) | (stored.values == 1)).all())
        is_joined = is_bridged & (labels is None and not is_switch)
        return TimedCovariate(spec, labels, times, values, reaches, is_joined)

    @property
    def nbytes(self) -> int:
        return 25 * len(self.times) + 8 * _RESULTS_KEPT * len(self.spec.grid)

    def of_periods(self, starts: Dates) -> Curves:
        """Return the (n, T) curves of the periods that begin on these dates."""
        values = self._on_grid(starts)
        if self.labels is None:
            return values
        texts = np.array([*self.labels, None], object)
        return texts[np.nan_to_num(values, nan=-1).astype(np.int64)]

    def run_from(self, start: np.datetime64, periods: int) -> Curves | None:
        """Return those of consecutive periods end to end, read-only.

        It is None only if nothing is known of earlier periods either, so that a forecast can warn
        of what it lacks.
        """

        def lay() -> Curves | None:
            run = self.of_periods(self.spec.starts_from(start, periods)).ravel()
            run.flags.writeable = False
            return run if is_known(run).any() or self.digest_before(start) else None

        return self._remembered((start, periods), lay)

    def digest_before(self, start: np.datetime64) -> bytes | None:
        """Digest the curves of all periods before a date; None if nothing is known of those.

        A later value changes it only if it changes them.
        """
        return self._remembered(start, lambda: self._digest_before(start))

    def _digest_before(self, start: np.datetime64) -> bytes | None:
        # The last curves are digested as they are. Earlier ones follow from the old values alone.
        spec, longest = self.spec, _longest_gap(self.spec)
        days = np.arange(start - np.timedelta64(2 * longest // (DAY * MICROS) + 1, "D"), start)
        recent = self._on_grid(np.unique(spec.start_of(days)))
        is_old = (self.times if spec.stamps == "start" else -self.times) < (
            local_time(start) - longest
        )
        known = np.concatenate([self.values[is_old], recent[~np.isnan(recent)]])
        if not len(known):
            return None
        labels = self.labels and self.labels[: int(known.max()) + 1]
        state = hashlib.sha256(repr((labels, int(is_old.sum()))).encode())
        for array in (self.times, self.values, self.reaches, self.is_joined):
            state.update(array[is_old].data)
        state.update(recent.tobytes())
        return state.digest()

    def _on_grid(self, starts: Dates) -> Floats:
        spec, times = self.spec, self.times
        edges = spec.clock_at(starts[:, None], spec.edges)
        begins, ends = edges[:, :-1], edges[:, 1:]
        if spec.period == "year" and spec.step <= DAY:  # 29 February is not on the grid.
            ends = begins + spec.step * MICROS
        if spec.stamps == "end":
            begins, ends = -ends, -begins
        firsts, stops = times.searchsorted(begins), times.searchsorted(ends)
        curves = self._between(begins, firsts - 1)
        is_filled = stops > firsts
        curves[is_filled] = self._within(firsts[is_filled], stops[is_filled])
        return curves

    def _between(self, moments: Ints, before: Ints) -> Floats:
        """Return the values at moments that have none, given the index of the one before each."""
        last, following = np.maximum(before, 0), np.minimum(before + 1, len(self.times) - 1)
        share = (moments - self.times[last]) / np.maximum(self.reaches[last] - self.times[last], 1)
        rise = np.where(self.is_joined[last], self.values[following] - self.values[last], 0)
        is_reached = (before >= 0) & (moments < self.reaches[last])
        return np.where(is_reached, self.values[last] + share * rise, np.nan)

    def _within(self, firsts: Ints, stops: Ints) -> Floats:
        """Return one value for each of these runs of one or more."""
        counts = stops - firsts
        if self.labels is not None or counts.max(initial=1) == 1:
            return self.values[firsts]
        offsets = np.cumsum(counts) - counts
        members = np.repeat(firsts - offsets, counts) + np.arange(counts.sum())
        means: Floats = np.add.reduceat(self.values[members], offsets) / counts
        return means

    def _remembered(self, key: Hashable, work_out: Callable[[], _Result]) -> _Result:
        try:
            result: _Result = self._results[key]
        except KeyError:
            if len(self._results) >= _RESULTS_KEPT:
                self._results.clear()
            result = self._results[key] = work_out()
        return result


def is_known(curves: Curves) -> Mask:
    """Say which slots have a value."""
    known: Mask = curves.astype(bool) if curves.dtype == object else ~np.isnan(curves)
    return known


def _reaches(times: Ints, spec: SeriesSpec) -> tuple[Ints, Mask]:
    """Return the time up to which each value speaks, and whether that is the next value's.

    The spacing at a gap is the median of the five gaps around it, since a forecast is often
    coarser than the record before it. A gap of up to twice the spacing is bridged, and so is any
    short one. Before a longer gap, and at the end, a value holds for one spacing.
    """
    gaps, longest = np.diff(times), _longest_gap(spec)
    if not len(gaps):
        return times, np.zeros(1, bool)
    spacings = np.sort(sliding_window_view(np.pad(gaps, 2, "reflect"), 5))[:, 2]
    is_bridged = (gaps <= np.maximum(2 * spacings, _ALWAYS_BRIDGED * MICROS)) & (gaps <= longest)
    held = np.where(spacings <= longest, spacings, 0)
    lengths = np.append(np.where(is_bridged, gaps, held), held[-1])
    return times + lengths, np.append(is_bridged, False)


def _longest_gap(spec: SeriesSpec) -> int:
    return max(_LONGEST_BRIDGED, 2 * spec.step) * MICROS
