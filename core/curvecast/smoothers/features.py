"""What the ridge smoother knows of a curve: blocks of numbers, each standardised as a whole."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvecast.arrays import Dates, Floats
from curvecast.data.calendar import Period, day_kinds, is_holiday, period_numbers, weekdays
from curvecast.data.history import History
from curvecast.data.observation import Window

_FARTHEST = 1e3
"""Standardised features stop here, so that a wild observation cannot ruin the algebra."""
_MEMORIES = np.array([0.01, 0.04, 0.15])
"""How far back each summary of the latest readings looks, as a share of the grid."""
_RECENT = 0.08
_NEAREST = 5
_STRETCHES = 12
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class DateFeatures:
    """What the calendar says of n periods.

    Attributes:
        periods: (n, 1), numbered so that consecutive ones differ by one.
        holidays: for days (n, 3), whether the day before, the day and the day after are holidays;
            for weeks (n, 1), how many working days are. Years have none.
        weekdays: (n, 1), for days only.
        kinds: (n, 1), for days only: 0 for working days, 1 Saturdays, 2 Sundays and holidays.
    """

    periods: Floats
    holidays: Floats | None = None
    weekdays: Floats | None = None
    kinds: Floats | None = None

    @classmethod
    def of(cls, starts: Dates, period: Period, holiday_code: str | None) -> "DateFeatures":
        """Describe the periods that begin on the (n,) `starts`."""
        periods = _column(period_numbers(starts, period))
        if period == "year":
            return cls(periods)
        if period == "week":
            week = is_holiday(starts[:, None] + np.arange(5) * _DAY, holiday_code)
            return cls(periods, _column(week.sum(axis=1)))
        around = is_holiday(starts[:, None] + np.arange(-1, 2) * _DAY, holiday_code)
        kinds = np.where(around[:, 1], 2, day_kinds(starts))
        return cls(periods, around.astype(np.float64), _column(weekdays(starts)), _column(kinds))


@dataclass(frozen=True, eq=False, kw_only=True)
class Features:
    """The features of n curves. Every block has a row for each curve.

    Attributes:
        observed: (n, m), the values seen through the window.
        recent: (n, m), the same, fading with the distance from the unobserved points.
        latest: (n, 1) each, exponentially weighted sums of them.
        numbers, labels: one for each covariate of that sort: (n, 1), or for curves the means
            over a few stretches, and the label at every point.
        novelty: (n, 1), how many times farther than usual a curve is from the training part.
        ages: (n, m), from which `recent` and `latest` are made; gone once they are standardised.
    """

    observed: Floats
    recent: Floats | None
    latest: tuple[Floats, ...]
    numbers: tuple[Floats, ...]
    labels: tuple[Floats, ...]
    dates: DateFeatures | None
    novelty: Floats
    ages: Floats | None = None

    def __len__(self) -> int:
        return len(self.observed)

    def __getitem__(self, rows: slice) -> "Features":
        some: Features = _blockwise(lambda block: block[rows], self)
        return some

    def joined(self, other: "Features") -> "Features":
        """Return these curves, followed by the other's."""
        both: Features = _blockwise(lambda *blocks: np.concatenate(blocks), self, other)
        return both

    def with_observed(self, observed: Floats) -> "Features":
        """Return raw features with other observed values, and the summaries of those."""
        if observed is self.observed:
            return self
        recent, latest = _summaries(observed, self.ages)
        return replace(self, observed=observed, recent=recent, latest=latest)

    @property
    def measured(self) -> tuple[Floats, ...]:
        """The blocks that have a unit, and so need standardising."""
        recent = () if self.recent is None else (self.recent,)
        return (self.observed, *recent, *self.latest, *self.numbers)

    def standardised(self, standardisers: Iterable["Standardiser"]) -> "Features":
        """Apply one standardiser to each of the `measured` blocks."""
        done = (each(block) for each, block in zip(standardisers, self.measured, strict=True))
        return replace(
            self,
            observed=next(done),
            recent=None if self.recent is None else next(done),
            latest=tuple(next(done) for _ in self.latest),
            numbers=tuple(next(done) for _ in self.numbers),
            ages=None,
        )


@dataclass(frozen=True, eq=False)
class Standardiser:
    """x ↦ (x − centre)·factor, which gives a block's rows a mean square length of one."""

    centre: Floats
    factor: float

    @classmethod
    def fit(cls, block: Floats) -> "Standardiser":
        """Learn from the complete rows of an (n, k) block. One that never varies becomes zero."""
        known = block[~np.isnan(block).any(axis=1)]
        known = known if len(known) else np.zeros((1, block.shape[1]))
        centre = known[0] + (known - known[0]).mean(axis=0)
        largest = np.abs(known - centre).max(initial=0)
        varies = largest > 1e-13 * np.abs(centre).max(initial=1e-200)
        length = np.linalg.norm((known - centre) / largest) * largest if varies else np.inf
        return cls(centre, float(np.sqrt(len(known)) / length))

    def __call__(self, block: Floats) -> Floats:
        """Standardise an (n, k) block; a missing number becomes the centre."""
        block = (block - self.centre) * self.factor
        return np.where(np.isnan(block), 0, block).clip(-_FARTHEST, _FARTHEST)


def fit_standardisers(raw: Features, rows: slice) -> tuple[Standardiser, ...]:
    """Learn a standardiser for each measured block, from the curves at `rows`."""
    return tuple(Standardiser.fit(block[rows]) for block in raw.measured)


def describe(
    history: History,
    window: Window,
    observed: Floats,
    covariates: Mapping[str, Floats],
    starts: Dates | None,
    holidays: str | None,
) -> Features:
    """Return the raw features of n curves, from their (n, m) observed values and what is known."""
    ages = dates = None
    if len(window.times) and len(window.unobserved):
        ages = np.broadcast_to(window.ages - window.ages.min(), observed.shape)
    recent, latest = _summaries(observed, ages)
    numbers, labels = [], []
    for name, values in covariates.items():
        block = values if values.ndim == 2 else values[:, None]
        if history.covariates[name].labels is None:
            numbers.append(stretch_means(block, _STRETCHES))
        else:
            labels.append(np.nan_to_num(block, nan=-2))
    if history.calendar is not None and starts is not None:
        dates = DateFeatures.of(starts, history.calendar.period, holidays)
    return Features(
        observed=observed,
        recent=recent,
        latest=latest,
        numbers=tuple(numbers),
        labels=tuple(labels),
        dates=dates,
        novelty=np.ones((len(observed), 1)),
        ages=ages,
    )


def stretch_means(curves: Floats, count: int) -> Floats:
    """Return the means of the known values in up to `count` equal stretches of (n, m) curves.

    >>> stretch_means(np.array([[1, 3, np.nan, 5], [1, 1, np.nan, np.nan]]), 2).tolist()
    [[2.0, 5.0], [1.0, nan]]
    """
    points = curves.shape[1]
    if points <= count:
        return curves
    known, starts = ~np.isnan(curves), np.arange(count) * points // count
    counts = np.add.reduceat(known, starts, axis=1, dtype=np.float64)
    sums = np.add.reduceat(np.where(known, curves, 0), starts, axis=1)
    means: Floats = sums / np.where(counts > 0, counts, np.nan)
    return means


def _summaries(observed: Floats, ages: Floats | None) -> tuple[Floats | None, tuple[Floats, ...]]:
    """Return `recent` and `latest`."""
    if ages is None:
        return None, ()
    sums = observed @ np.exp(-ages[0, :, None] / _MEMORIES)
    latest = tuple(sums[:, k : k + 1] for k in range(len(_MEMORIES)))
    return observed * np.exp(-ages[0] / _RECENT), latest


def squared_distances(left: Floats, right: Floats, products: Floats | None = None) -> Floats:
    """Return (a, b) squared distances between rows. Equal rows give exactly zero."""
    lengths = np.vecdot(left, left)[:, None] + np.vecdot(right, right)
    squares: Floats = lengths - 2 * (left @ right.T if products is None else products)
    squares[squares < 1e-13 * lengths] = 0
    return squares


def remoteness(squares: Floats) -> Floats:
    """Return each row's mean distance to its nearest columns, from squared distances."""
    count = min(_NEAREST, squares.shape[1])
    means: Floats = np.sqrt(np.partition(squares, count - 1)[:, :count]).mean(axis=1)
    return means


def _column(values: Any) -> Floats:
    return np.array(values, dtype=np.float64)[:, None]


def _blockwise(function: Callable[..., Floats], *parts: Any) -> Any:
    """Apply `function` to the matching blocks of features that have the same structure."""
    first = parts[0]
    if first is None:
        return None
    if isinstance(first, np.ndarray):
        return function(*parts)
    if isinstance(first, tuple):
        return tuple(_blockwise(function, *blocks) for blocks in zip(*parts, strict=True))
    return type(first)(
        **{name: _blockwise(function, *(getattr(p, name) for p in parts)) for name in vars(first)}
    )
