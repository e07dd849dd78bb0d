"""A sudden and lasting change of level. It is no fault, and only reported."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvecast.arrays import Floats, Ints
from curvecast.series.screening.findings import Finding, Reporter, number
from curvecast.series.screening.order import column_quantiles

LEAST_RATIO = 1.35
WINDOWS = {"day": 28, "week": 8, "year": 6}
"""The periods that are compared on each side. A change that is undone within them is passing."""
FEWEST = 5
"""The periods from which a change that still holds is reported."""


def find_level_shifts(reporter: Reporter, table: Floats, profile: Floats) -> list[Finding]:
    """Report the shifts in periods (n, T), whose slots have the medians `profile`."""
    spec, window = reporter.spec, WINDOWS[reporter.spec.period]
    rows, levels = _levels(reporter, table, profile)
    least_before = max(window // 2, FEWEST)
    if len(rows) < least_before + FEWEST:
        return []
    padding = np.full(window, np.nan)
    windows = sliding_window_view(np.concatenate([padding, levels, padding]), window).T
    low, middle, high = column_quantiles(windows, 0.15, 0.5, 0.85)
    near = column_quantiles(sliding_window_view(levels, FEWEST).T, 0.5)[0]
    at = np.arange(least_before, len(rows) - FEWEST + 1)
    before, after = at, at + window
    change = middle[after] - middle[before]
    sign, size = np.sign(change), np.abs(change)
    clearance = np.where(change > 0, low[after] - high[before], low[before] - high[after])
    sudden = (near[at] - near[at - FEWEST]) * sign >= 0.7 * size
    sudden &= np.abs(near[at - FEWEST] - middle[before]) <= size / 2  # no return from a holiday
    latest = levels[np.minimum(at + window, len(rows))[:, None] - [1, 2, 3]]
    holds = (np.sort(latest, axis=1)[:, 1] - middle[before]) * sign >= size / 2
    found = (size >= np.log(LEAST_RATIO)) & (clearance >= size / 2) & sudden & holds

    firsts: list[tuple[int, float]] = []
    for candidate in found.nonzero()[0]:
        if not firsts or at[candidate] - firsts[-1][0] >= window // 2:
            # The shift lies where the levels cross the way between the old and the new for good.
            start = at[candidate] - FEWEST
            halfway = middle[before[candidate]] + change[candidate] / 2
            lead = np.cumsum((halfway - levels[start : start + window]) * sign[candidate])
            first = min(start + int(lead.argmax()) + 1, len(rows) - 1)
            festive = spec.period == "day" and _is_year_end(reporter.periods.starts[rows[first]])
            if len(rows) - first >= (window if festive else FEWEST):
                firsts.append((first, middle[first + window] - middle[first]))
    return [_finding(reporter, rows[first : first + window], change) for first, change in firsts]


def _levels(reporter: Reporter, table: Floats, profile: Floats) -> tuple[Ints, Floats]:
    """Return the periods that have a level, and its logarithm, less that of their weekday."""
    seen, usual = ~np.isnan(table), np.nan_to_num(profile)
    expected = seen @ usual
    levels = np.log(np.where(seen, table, 0).sum(axis=1) / expected)
    known = np.isfinite(levels) & (expected >= usual.sum() / 2) & (usual.min(initial=0) >= 0)
    rows = known.nonzero()[0]
    levels = levels[rows]
    if reporter.spec.period == "day" and len(rows) >= 14:
        weekdays = reporter.periods.starts[rows].astype("datetime64[D]").view(np.int64) % 7
        nearby = column_quantiles(sliding_window_view(np.pad(levels, 3, "reflect"), 7).T, 0.5)[0]
        by_weekday = np.where(weekdays[:, None] == np.arange(7), (levels - nearby)[:, None], np.nan)
        levels = levels - column_quantiles(by_weekday, 0.5)[0][weekdays]
    return rows, levels


def _is_year_end(date: np.datetime64) -> bool:
    """Whether a quiet time that begins on this date may be the weeks around New Year."""
    return not "01-02" < str(date)[-5:] < "12-19"


def _finding(reporter: Reporter, rows: Ints, change: float) -> Finding:
    width, period = reporter.periods.values.shape[1], reporter.spec.period
    ratio = float(np.exp(change))
    how = f"{number(float(f'{ratio:.2g}'))} times as high as"
    how = f"{1 - ratio:.0%} lower than" if 0.05 < ratio < 1 else how
    message = (
        f"From {reporter.periods.starts[rows[0]]} the level is about {how} before, "
        f"judged by {len(rows)} {period}s."
    )
    return reporter.change("level_shift", rows[0] * width, (rows[-1] + 1) * width - 1, message)
