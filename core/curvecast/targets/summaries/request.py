"""What a caller asks of the summaries, checked before any work."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.data.history import History
from curvecast.errors import InvalidOption
from curvecast.options import MAX_THRESHOLDS, MAX_WINDOWS, Thresholds, Windows
from curvecast.results.summaries import Side
from curvecast.targets.landmarks import find_extrema
from curvecast.targets.lengths import (
    NUMBER,
    checked_length,
    end_of_period,
    is_number,
    period_length,
    running_grid,
)
from curvecast.targets.summaries.stretch import Stretch

_RANGE = re.compile(f"{NUMBER}[-–]{NUMBER}")
_MOST_PEAKS = 14
"""Two for each day of a week."""


@dataclass(frozen=True)
class Threshold:
    """A value, and the side of it that counts as crossed."""

    value: float
    side: Side

    @property
    def sign(self) -> int:
        """Multiplying by this turns either side into `above`."""
        return 1 if self.side == "above" else -1


@dataclass(frozen=True, eq=False)
class WindowsOnClock:
    """Windows, and how often a clock that changes `passes` each slot of the running grid."""

    windows: Windows | None
    passes: Ints


@dataclass(frozen=True, eq=False)
class SummaryRequest:
    """Windows that are laid on the grid already, or `auto`; `span` is in grid units.

    Attributes:
        passes: as in `WindowsOnClock`. None if each slot comes once.
    """

    grid: Floats
    whole: Stretch
    windows: tuple[Stretch | Literal["auto"], ...]
    thresholds: tuple[Threshold, ...]
    span: float | None
    passes: Ints | None

    @classmethod
    def checked(
        cls,
        history: History,
        windows: Windows | WindowsOnClock | None,
        thresholds: Thresholds | None,
        below: Thresholds | None,
        peak_span: float | str | None,
        following: int = 0,
    ) -> "SummaryRequest | None":
        """Check the options of `Forecaster.predict`. None if they ask for no summary.

        Args:
            following: how many periods after the new one a window may reach into.
        """
        passes = None
        if isinstance(windows, WindowsOnClock):
            passes, windows = windows.passes, windows.windows
        if windows is None and thresholds is None and below is None and peak_span is None:
            return None
        entries = _entries(windows)
        limits = (*_limits("thresholds", thresholds, "above"), *_limits("below", below, "below"))
        if not (entries or limits or peak_span is not None):
            return None
        grid, end = history.grid, end_of_period(history)
        span = None if peak_span is None else _span(peak_span, history)
        whole = _stretch(history, float(grid[0]), end, span)
        laid = (
            e if e == "auto" else _stretch(history, *_ends(e), span, following) for e in entries
        )
        return cls(grid, whole, tuple(laid) or (whole,), limits, span, passes)

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `Forecaster.predict` that ask for the same."""
        return {
            "windows": [w if w == "auto" else (w.start, w.end) for w in self.windows],
            "thresholds": [each.value for each in self.thresholds if each.side == "above"],
            "below": [each.value for each in self.thresholds if each.side == "below"],
            "peak_span": self.span,
        }

    @property
    def stop(self) -> int:
        """The slot after the last one of any window, counted on through the following periods."""
        return int(max((self.whole if w == "auto" else w).slots.stop for w in self.windows))

    def stretches(self, template: Callable[[], Floats]) -> list[Stretch]:
        """Return the windows in the order asked for; only `auto` needs the template."""
        found: list[Stretch] = []
        for window in self.windows:
            found += [self.whole, *self._round_peaks(template())] if window == "auto" else [window]
        return found

    def _round_peaks(self, template: Floats) -> list[Stretch]:
        """Return a window for each peak, between the template's lowest points on either side.

        A template that only dips, as a night of taxis does, peaks at each end.
        """
        extrema = find_extrema(template)
        if len(peaks := extrema.peaks):
            peaks = np.sort(peaks[np.argsort(-template[peaks], kind="stable")[:_MOST_PEAKS]])
            fences = pairwise([0, *peaks.tolist(), len(template)])
            troughs = [left + int(template[left:right].argmin()) for left, right in fences]
        elif len(extrema.troughs):
            troughs = [0, int(extrema.troughs[0]), len(template) - 1]
        else:
            return []
        borders = [*self.grid[:-1].tolist(), self.whole.end]
        around = (
            Stretch.on(self.grid, borders[left], borders[right], self.span)
            for left, right in pairwise(troughs)
        )
        return [stretch for stretch in around if len(stretch.times)]


def _entries(windows: Windows | None) -> list[Any]:
    if not (windows is None or isinstance(windows, Iterable)):
        raise InvalidOption(f"windows is {windows!r}; use 'auto', or ranges such as '6-10,12-24'.")
    given = [windows] if isinstance(windows, str | Mapping) else [] if windows is None else windows
    entries: list[Any] = []
    for entry in given:
        if isinstance(entry, str):
            entries += map(str.strip, entry.split(","))
        else:
            entries.append(tuple(entry) if isinstance(entry, np.ndarray) else entry)
    if len(entries) > MAX_WINDOWS or entries.count("auto") > 1:
        raise InvalidOption(f"windows may hold {MAX_WINDOWS} at most, and 'auto' once.")
    return entries


def _ends(entry: Any) -> tuple[float, float]:
    ends = entry
    if isinstance(entry, str) and (match := _RANGE.fullmatch(entry[:100])):
        ends = [float(text) for text in match.groups()]
    elif isinstance(entry, Mapping) and set(entry) == {"from", "to"}:
        ends = entry["from"], entry["to"]
    if not (isinstance(ends, tuple | list) and len(ends) == 2 and all(map(is_number, ends))):
        raise InvalidOption(
            f"windows has {entry!r:.100}; give each window's start and end in grid units, "
            "as in '6-10' or [[6, 10]], or use 'auto'."
        )
    return float(ends[0]), float(ends[1])


def _stretch(
    history: History, start: float, end: float, span: float | None, following: int = 0
) -> Stretch:
    own, last = history.grid, end_of_period(history)
    margin, name = (last - own[-1]) / 2, f"The window {start:g}-{end:g}"
    grid = running_grid(history, following) if following and end > last + margin else own
    stretch, last = Stretch.on(grid, start, end, span), last + following * period_length(history)
    if start >= end:
        raise InvalidOption(f"{name} must end after it starts.")
    if stretch.slots.start == stretch.slots.stop:
        raise InvalidOption(
            f"{name} holds no point of the grid, which runs from {grid[0]:g} to {grid[-1]:g}."
        )
    # The total of a window that reached into another period would lack a part.
    if history.calendar and (start < grid[0] - margin or end > last + margin):
        periods = f"the period and the {following} after it" if following else "the period"
        raise InvalidOption(f"{name} must lie in {periods}, from {grid[0]:g} to {last:g}.")
    if not len(stretch.times):
        raise InvalidOption(f"{name} is shorter than peak_span; widen it, or shorten the span.")
    return stretch


def _span(peak_span: float | str, history: History) -> float:
    grid, span = history.grid, checked_length("peak_span", peak_span, history, "1h")
    steps = np.diff(grid)
    slots = span / steps[0]
    if np.allclose(steps, steps[0], 1e-6, 0) and abs(slots - max(np.rint(slots), 1)) > 1e-3:
        raise InvalidOption(
            f"peak_span is {peak_span!r}, which is {slots:.3g} steps of the grid; "
            "use a whole number of them."
        )
    return span


def _limits(name: str, given: Thresholds | None, side: Side) -> list[Threshold]:
    values = [] if given is None else list(given) if isinstance(given, Iterable) else [given]
    if len(values) > MAX_THRESHOLDS or not all(map(is_number, values)):
        raise InvalidOption(f"{name} must hold finite numbers, {MAX_THRESHOLDS} at most.")
    return [Threshold(float(value), side) for value in values]
