"""A change in the time between readings, which moves the level if they are wrongly aggregated."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.series.screening.findings import Finding, Reporter
from curvecast.series.screening.order import column_quantiles
from curvecast.series.screening.track import Track
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import format_step

LEAST_CHANGE = 1.4
_FEWEST_SLOTS = 6
_ROUND_SPACINGS = np.array(
    [1, 2, 5, 10, 15, 20, 30]
    + [60 * minutes for minutes in (1, 2, 3, 5, 6, 10, 15, 20, 30)]
    + [3600 * hours for hours in (1, 2, 3, 4, 6, 8, 12, 24, 168)]
)


@dataclass(frozen=True)
class _Stretch:
    """Periods from `first` to `last`, whose readings come `rate` to a slot."""

    first: int
    last: int
    rate: float


def find_spacing_changes(reporter: Reporter, table: Floats) -> tuple[list[Finding], float]:
    """Report each change, and return the latest readings to a slot, or NaN if they are irregular.

    Where the level moved in step with the spacing, the earlier part of `table` (n, T) is converted
    in place to what it would have been at the later spacing.
    """
    spec, counts = reporter.spec, reporter.periods.counts
    if spec.aggregation not in ("mean", "sum"):
        return [], np.nan
    stretches, findings = _stretches(_rates(counts)), []
    for old, new in pairwise(stretches):
        place = _first_place(counts, old, new)
        factor = _factor(spec, old.rate, new.rate)
        moved = _is_near(_level_ratio(reporter, table, old, new), factor)
        if moved:
            table.ravel()[:place] *= factor
        if moved or spec.aggregation == "mean" or new.rate < 1:
            message = _message(reporter, place, old.rate, new.rate, moved)
            last = (new.last + 1) * table.shape[1] - 1
            findings.append(reporter.change("spacing_change", place, last, message))
    return findings, stretches[-1].rate if stretches else np.nan


def suspects_change(rate: float, counts: Ints) -> bool:
    """Whether the current period's readings (T,) may no longer come `rate` to a slot."""
    filled = np.count_nonzero(counts)
    if not rate >= 1 or filled <= _FEWEST_SLOTS:
        return False
    return bool(filled - np.count_nonzero(counts == rate) > _FEWEST_SLOTS)


def current_change(reporter: Reporter, rate: float, track: Track, profile: Floats) -> list[Finding]:
    """Report a change within the current period, by its latest slots but the one still open."""
    spec, counts = reporter.spec, reporter.periods.counts[0]
    slots = counts.nonzero()[0][:-1]
    if not suspects_change(rate, counts):
        return []
    new = float(counts[slots[-1]])
    others = (counts[slots] != new).nonzero()[0]
    slots = slots[others[-1] + 1 if len(others) else 0 :]
    if len(slots) < _FEWEST_SLOTS or max(new / rate, rate / new) < LEAST_CHANGE:
        return []
    usual = profile[track.slots]
    both = (track.slots >= slots[0]) & (usual == usual)
    moved = _is_near(track.values[both].sum() / usual[both].sum(), _factor(spec, rate, new))
    if not moved and spec.aggregation == "sum":
        return []
    message = _message(reporter, slots[0], rate, new, moved)
    return [reporter.change("spacing_change", slots[0], counts.nonzero()[0][-1], message)]


def _factor(spec: SeriesSpec, old: float, new: float) -> float:
    """Means of counts fall as readings get denser, and sums of levels rise."""
    return max(new, 1) / max(old, 1) if spec.aggregation == "sum" else old / new


def _is_near(ratio: float, factor: float) -> bool:
    return bool(0.5 < np.log(ratio) / np.log(factor) < 1.75)


def _message(reporter: Reporter, place: int, old: float, new: float, moved: bool) -> str:
    spec, since = reporter.spec, reporter.when(reporter.times(np.array([place]))[0])
    seen = f"From {since} readings come every {_spacing(spec, new)}, not {_spacing(spec, old)}"
    if new < 1:
        return f"{seen}, which leaves slots of {format_step(spec.step)} empty."
    if not moved:
        return f"{seen}."
    if spec.aggregation == "sum":
        return f"{seen}, and their sums moved with that. If they are levels, set aggregation=mean."
    return f"{seen}, and their means moved with that. If they are counts, set aggregation=sum."


def _spacing(spec: SeriesSpec, rate: float) -> str:
    seconds = spec.step / rate
    nearest = int(_ROUND_SPACINGS[np.abs(_ROUND_SPACINGS - seconds).argmin()])
    if abs(nearest / seconds - 1) < 0.05:
        return format_step(nearest)
    return f"{seconds:.3g}s" if seconds < 600 else format_step(60 * round(seconds / 60))


def _rates(counts: Ints) -> Floats:
    """Return each period's readings to a slot, or NaN unless they are evenly spaced."""
    width = counts.shape[1]
    filled = np.count_nonzero(counts, axis=1)
    rates = counts.sum(axis=1) / filled
    whole = np.rint(rates).astype(counts.dtype)
    agreeing = np.count_nonzero(counts == whole[:, None], axis=1) >= 0.85 * filled
    # Readings every 10 minutes fall into slots of 15 by ones and twos in turn.
    pairs = counts[:, 1:].astype(np.int64) + counts[:, :-1]
    in_turn = np.count_nonzero(pairs == np.rint(2 * rates)[:, None], axis=1) >= 0.85 * filled
    rates = np.where(agreeing, whole, np.where(in_turn, np.rint(2 * rates) / 2, np.nan))
    rates[filled < max(2, width / 100)] = np.nan
    for row in ((filled <= (width + 1) // 2) & (filled >= 2)).nonzero()[0]:
        slots = counts[row].nonzero()[0]
        gaps = np.diff(slots)
        gap = gaps.min()
        even = np.count_nonzero(gaps == gap) >= 0.85 * len(gaps)
        rates[row] = rates[row] / gap if even and (gap == 1 or len(slots) >= 4) else np.nan
    return rates


def _stretches(rates: Floats) -> list[_Stretch]:
    rows = (rates == rates).nonzero()[0]
    if len(rows) < max(1, len(rates) / 2):
        return []
    steps = np.abs(np.diff(np.log(rates[rows]))) >= np.log(LEAST_CHANGE)
    edges = [0, *(steps.nonzero()[0] + 1).tolist(), len(rows)]
    stretches: list[_Stretch] = []
    for first, after in pairwise(edges):
        stretch = _Stretch(int(rows[first]), int(rows[after - 1]), float(rates[rows[after - 1]]))
        if stretch.rate < 1 and after - first < 3 and after < len(rows):
            continue  # A period or two of lost readings are gaps.
        if stretches and stretches[-1].rate == stretch.rate:
            stretch = _Stretch(stretches.pop().first, stretch.last, stretch.rate)
        stretches.append(stretch)
    return stretches


def _first_place(counts: Ints, old: _Stretch, new: _Stretch) -> int:
    """Return the place that best parts the slots of the old spacing from those of the new."""
    between = counts[old.last : new.first + 1].ravel().astype(np.float64)
    if min(old.rate, new.rate) >= 1:
        between[between == 0] = (old.rate + new.rate) / 2
    lead = np.cumsum((between - (old.rate + new.rate) / 2) * np.sign(old.rate - new.rate))
    return old.last * counts.shape[1] + min(int(lead.argmax()) + 1, len(between) - 1)


def _level_ratio(reporter: Reporter, table: Floats, old: _Stretch, new: _Stretch) -> float:
    """Return the new level over the old. Days are compared with the same weekdays."""
    days = reporter.periods.starts.astype("datetime64[D]").view(np.int64)
    before = np.arange(max(old.first, old.last - 13), old.last + 1)
    after = np.arange(new.first, min(new.first + 6, new.last) + 1)
    alike = before[np.isin(days[before] % 7, days[after] % 7)]
    before = alike if len(alike) and reporter.spec.period == "day" else before
    was, now = (
        column_quantiles(np.where(table[rows] == 0, np.nan, np.abs(table[rows])), 0.5)[0]
        for rows in (before, after)
    )
    both = (was == was) & (now == now)
    return float(now[both].sum() / was[both].sum())
