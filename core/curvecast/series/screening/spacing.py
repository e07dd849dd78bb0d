"""A change in the time between readings, which moves the level if they are wrongly aggregated."""

from dataclasses import replace

import numpy as np

from curvecast.arrays import Floats, Ints, Singles
from curvecast.series.screening.findings import Finding, Reporter
from curvecast.series.screening.order import column_quantiles
from curvecast.series.screening.rates import Change, find_changes, last_change
from curvecast.series.screening.track import Track
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import format_step

_ROUND_SPACINGS = np.array(
    [1, 2, 5, 10, 15, 20, 30]
    + [60 * minutes for minutes in (1, 2, 3, 5, 6, 10, 15, 20, 30)]
    + [3600 * hours for hours in (1, 2, 3, 4, 6, 8, 12, 24, 168)]
)


def find_spacing_changes(reporter: Reporter, table: Floats) -> tuple[list[Finding], float]:
    """Report each change, and return the latest readings to a slot, or NaN if they are irregular.

    Where the level moved in step with the spacing, the earlier part of `table` (n, T) is converted
    in place to what it would have been at the later spacing.
    """
    spec, counts = reporter.spec, reporter.periods.counts
    if spec.aggregation not in ("mean", "sum") or not len(counts):
        return [], np.nan
    (changes, rate), findings = find_changes(counts), []
    factors: list[float] = []
    for k, change in enumerate(changes):
        factors.append(_factor(spec, change, _level_ratio(reporter, table, change)))
        # The few readings of a sparse spell say little of the level, so both its ends must agree.
        if k and change.old < 1 and 1 in factors[-2:]:
            table.ravel()[: changes[k - 1].first] /= factors[-2]
            factors[-2:] = 1.0, 1.0
        table.ravel()[: change.first] *= factors[-1]
    for change, factor in zip(changes, factors, strict=True):
        if factor != 1 or spec.aggregation == "mean" or change.new < 1:
            findings.append(_finding(reporter, change, factor))
    late = last_change(counts[-1], rate, counts.size - counts.shape[1])
    if late and spec.aggregation == "mean":
        factor = _factor(spec, late, _level_ratio(reporter, table, late))
        if factor != 1:
            table.ravel()[: late.first] *= factor
            return [*findings, _finding(reporter, late, factor)], late.new
    return findings, rate


def current_change(spec: SeriesSpec, rate: float, counts: Ints) -> Change | None:
    """Find a change within the current period. A sum of fewer readings is merely short."""
    return last_change(counts, rate) if spec.aggregation == "mean" else None


def judge_change(
    reporter: Reporter, change: Change, track: Track, usual: Singles
) -> tuple[Finding, Track]:
    """Report the current period's change, given its `usual` values (T,) at the old spacing.

    Also return its track as it would have been at the old spacing.
    """
    after, expected = track.places >= change.first, usual[track.places]
    both = after & (track.values != 0) & ~np.isnan(expected)
    factor = _factor(reporter.spec, change, track.values[both].sum() / expected[both].sum())
    values = np.where(after, track.values / factor, track.values)
    return _finding(reporter, change, factor), replace(track, values=values)


def _factor(spec: SeriesSpec, change: Change, level_ratio: float) -> float:
    """Return what the spacing does to the level, if that moved by about as much; or else 1.

    Means of counts fall as readings get denser, and sums of levels rise.
    """
    factor = change.old / change.new
    if spec.aggregation == "sum":
        factor = max(change.new, 1) / max(change.old, 1)
    return factor if 0.5 < np.log(level_ratio) / np.log(factor) < 2 else 1.0


def _level_ratio(reporter: Reporter, table: Floats, change: Change) -> float:
    """Return the new level over the old. Days are compared with the same weekdays."""
    width, days = table.shape[1], reporter.periods.starts.astype("datetime64[D]").view(np.int64)
    row = change.first // width
    before, after = np.arange(max(row - 21, 0), row), np.arange(row, change.last // width + 1)[:7]
    alike = before[np.isin(days[before] % 7, days[after] % 7)]
    before = alike if len(alike) and reporter.spec.period == "day" else before
    old, new = (np.where(table[rows] == 0, np.nan, np.abs(table[rows])) for rows in (before, after))
    new[0, : change.first % width] = np.nan
    (was,), (now,) = column_quantiles(old, 0.5), column_quantiles(new, 0.5)
    both = ~np.isnan(was) & ~np.isnan(now)
    return float(now[both].sum() / was[both].sum())


def _finding(reporter: Reporter, change: Change, factor: float) -> Finding:
    spec, since = reporter.spec, reporter.when(reporter.times(np.array([change.first]))[0])
    new, old = _spacing(spec, change.new), _spacing(spec, change.old)
    message = f"From {since} readings come every {new}, not {old}"
    if change.new < 1:
        message += f", which leaves slots of {format_step(spec.step)} empty"
    options = {}
    if factor != 1:
        sort, other = ("levels", "mean") if spec.aggregation == "sum" else ("counts", "sum")
        options = {"aggregation": other}
        message += (
            f", and their {spec.aggregation}s are about {factor:.3g} times as high. If they are "
            f"{sort}, set `aggregation={other}`"
        )
    finding = reporter.change("spacing_change", change.first, change.last, f"{message}.")
    return replace(finding, factor=factor, options=options)


def _spacing(spec: SeriesSpec, rate: float) -> str:
    seconds = spec.step / rate
    nearest = int(_ROUND_SPACINGS[np.abs(_ROUND_SPACINGS - seconds).argmin()])
    if abs(nearest / seconds - 1) < 0.05:
        return format_step(nearest)
    return f"{seconds:.3g}s" if seconds < 600 else format_step(60 * round(seconds / 60))
