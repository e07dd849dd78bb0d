"""The settings that a series' values plainly ask for. Nothing is ever changed by itself."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series.gaps import fill_gaps
from curvecast.series.periods import Periods
from curvecast.series.spec import MAX_POINTS, SeriesSpec
from curvecast.series.steps import DAY, WEEK, format_step

_PERIODS_JUDGED = 60
_FEWEST_VALUES = 24
_CURVES_NEEDED = 9
"""For a band at the default level."""
_LONGER_STEPS = (2, 3, 4, 5, 6, 10, 12, 15, 20, 24, 30, 60)


@dataclass(frozen=True)
class Advice:
    """What is plain from the values, and the `options` that mend it."""

    code: str
    message: str
    options: Mapping[str, str]


def advise(periods: Periods, spec: SeriesSpec, usable: Mask) -> Iterator[Advice]:
    """Yield the advice for some periods, given which are `usable` under the gap rule."""
    values = periods.values[-_PERIODS_JUDGED:]
    known = values[~np.isnan(values)]
    if len(known) < _FEWEST_VALUES:
        return
    are_readings = spec.aggregation in ("mean", "sum")
    if are_readings and _only_rises(known):
        yield Advice(
            "cumulative",
            "The values hardly ever fall, as those of a cumulative meter. To forecast what it "
            "counts in each slot, set `aggregation=difference`; add `stamps=end` if each value is "
            "what the meter showed at its timestamp.",
            {"aggregation": "difference"},
        )
    elif are_readings and spec.absent == "missing" and _omits_zeros(values.ravel()):
        yield Advice(
            "zeros_omitted",
            "No count is 0, and the slots with no reading lie beside the smallest counts. If no "
            "reading means that there was nothing to count, set `absent=zero`.",
            {"absent": "zero"},
        )
    elif usable[-_PERIODS_JUDGED:].mean() < 0.5 and (step := _step_with_few_gaps(values, spec)):
        yield Advice(
            "step_too_short",
            f"Many slots of {format_step(spec.step)} have no reading, so most recent "
            f"{spec.period}s cannot be learned from. With `step={step}` most can.",
            {"step": step},
        )
    weeks = len(known) * spec.step // WEEK
    fits_a_week = DAY % spec.step == 0 and WEEK // spec.step <= MAX_POINTS
    if spec.period == "year" and usable.sum() < _CURVES_NEEDED < weeks and fits_a_week:
        yield Advice(
            "too_few_years",
            f"A forecast of a year needs at least {_CURVES_NEEDED} complete years, and the series "
            f"has {usable.sum()}. To forecast weeks instead, set `period=week`.",
            {"period": "week"},
        )


def _only_rises(values: Floats) -> bool:
    """Say whether values rise often, and fall only rarely or by half or more, as at a reset."""
    changes = np.diff(values)
    rises, falls = np.count_nonzero(changes > 0), changes < 0
    dips = np.count_nonzero(falls & (2 * values[1:] > values[:-1]))
    return bool(rises >= max(len(changes) / 20, 10 * falls.sum(), 100 * dips))


def _omits_zeros(values: Floats) -> bool:
    """Say whether counts are never 0, though they are often 1 and small beside the gaps."""
    empty = np.isnan(values)
    counts = values[~empty]
    beside = values[~empty & (np.roll(empty, 1) | np.roll(empty, -1))]
    if len(beside) < _FEWEST_VALUES or counts.min() != 1 or (counts % 1).any():
        return False
    return bool(np.median(beside) <= min(3, np.median(counts)) and (beside == 1).mean() >= 0.15)


def _step_with_few_gaps(values: Floats, spec: SeriesSpec) -> str | None:
    """Return the shortest longer step at which most of the (n, T) periods would be usable."""
    points = len(spec.grid)
    for factor in _LONGER_STEPS:
        step = spec.step * factor
        if points % factor or points // factor < 4 or (DAY % step and step % DAY):
            continue
        empty = np.isnan(values).reshape(len(values), -1, factor).all(axis=2)
        if fill_gaps(np.where(empty, np.nan, 0), spec.grid[::factor]).usable.mean() > 0.5:
            return format_step(step)
    return None
