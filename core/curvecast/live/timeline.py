"""What is known of periods before they begin, and the ways in which that makes two alike."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from curvecast._runtime.cache import digest
from curvecast.arrays import Dates, Floats, Ints
from curvecast.data.history import History
from curvecast.smoothers.covariate_covariances import Outline, covariate_terms
from curvecast.smoothers.covariate_curves import CovariateCurves
from curvecast.smoothers.date_covariances import DateCovariances, decay
from curvecast.smoothers.features import DateFeatures, Standardiser

_SUNDAY = 6


@dataclass(frozen=True, eq=False)
class Timeline:
    """m periods, oldest first.

    Attributes:
        numbers, labels: (m, 1) each, one for each covariate of that sort; NaN where missing.
        curves: the covariates that vary along the period. Standardising turns them to `outlines`.
    """

    dates: DateFeatures
    numbers: tuple[Floats, ...]
    labels: tuple[Floats, ...]
    curves: tuple[CovariateCurves, ...] = ()
    outlines: tuple[Outline, ...] = ()

    @classmethod
    def of(
        cls,
        history: History,
        rows: Ints,
        start: Dates | None,
        covariates: Mapping[str, float | Floats],
        holidays: str | None,
    ) -> "Timeline":
        """Describe the history's curves at `rows`, and then the new one.

        A covariate that varies is (j + 1, T): the j periods that lead up to the new one, and that.
        """
        if history.calendar is None or start is None:
            dates = DateFeatures(np.arange(len(rows) + 1.0)[:, None])
        else:
            starts = np.concatenate([history.calendar.starts[rows], start])
            dates = DateFeatures.of(starts, history.calendar.period, holidays)
        numbers: list[Floats] = []
        labels: list[Floats] = []
        curves: list[CovariateCurves] = []
        for name, value in covariates.items():
            column = history.covariates[name]
            if isinstance(value, np.ndarray):
                curves.append(CovariateCurves.of(name, column, rows, value))
                continue
            sort = numbers if column.labels is None else labels
            sort.append(np.append(column.values[rows], value)[:, None])
        return cls(dates, tuple(numbers), tuple(labels), tuple(curves))

    def __len__(self) -> int:
        return len(self.dates.periods)

    def __getitem__(self, rows: slice) -> "Timeline":
        blocks = (None if block is None else block[rows] for block in vars(self.dates).values())
        return Timeline(
            DateFeatures(*blocks),  # type: ignore[arg-type]
            tuple(block[rows] for block in self.numbers),
            tuple(block[rows] for block in self.labels),
            tuple(each[rows] for each in self.curves),
            tuple(each[rows] for each in self.outlines),
        )

    @property
    def digest(self) -> str:
        """Names all that the covariances depend on."""
        curves = (part for each in self.curves for part in vars(each).values())
        plain = len(self.numbers), *self.numbers, *self.labels
        return digest(*vars(self.dates).values(), *plain, *curves)

    @property
    def periods(self) -> Floats:
        """(m,), numbered so that consecutive ones differ by one."""
        return self.dates.periods[:, 0]

    @property
    def days_off(self) -> Floats:
        """(m,): 1 for a Saturday, Sunday or holiday, and 0 for other days and periods."""
        kinds = self.dates.kinds
        return np.zeros(len(self)) if kinds is None else np.minimum(kinds[:, 0], 1)

    @property
    def lacking(self) -> Floats | None:
        """(m,): how much of the covariate curves each period lacks, if any lacks some."""
        if not self.curves:
            return None
        shares, weights = zip(*((1 - c.covered, c.relevance) for c in self.curves), strict=True)
        lacking: Floats = np.average(shares, axis=0, weights=weights)
        return lacking if lacking.any() else None

    def standardised(self) -> "Timeline":
        """Give each number a mean of 0 and a variance of 1, and a missing label a code."""
        numbers = tuple(Standardiser.fit(block[:-1])(block) for block in self.numbers)
        labels = tuple(np.nan_to_num(block, nan=-2) for block in self.labels)
        outlines = tuple(Outline.of(curves, self.periods) for curves in self.curves)
        return Timeline(self.dates, numbers, labels, outlines=outlines)

    def covariances(self, other: "Timeline") -> Floats:
        """Return the (J, m, m′) terms of the covariance between two standardised timelines."""
        return np.array(list(self._terms(other)))

    def noise_sources(self) -> Floats:
        """Return (L, m) reasons for noise: any, a holiday, the kind of day, and `lacking`."""
        sources = [np.ones(len(self))]
        if self.dates.holidays is not None:
            sources.append(self.dates.holidays.max(axis=1))
        if self.dates.kinds is not None:
            sources += [1 - self.days_off, self.days_off]
        if (lacking := self.lacking) is not None:
            sources.append(lacking)
        return np.array(sources)

    def _terms(self, other: "Timeline") -> Iterator[Floats]:
        ours, theirs = self.dates, other.dates
        dates = DateCovariances(ours.periods, theirs.periods, 7 if ours.kinds is None else 1)
        fortnight, year = dates["fortnight"], dates["year"]
        yield from (dates["days"], fortnight, dates["months"])
        for left, right in zip(self.numbers, other.numbers, strict=True):
            yield from (left @ right.T, decay(0.5 * (left - right.T) ** 2))
        for left, right in zip(self.labels, other.labels, strict=True):
            yield left == right.T
        if self.outlines:
            alike = year if ours.holidays is None else dates["season"]
            same = self.days_off[:, None] == other.days_off
            yield from covariate_terms(self.outlines, other.outlines, dates["months"], alike, same)
        if ours.holidays is None or theirs.holidays is None:
            yield year
            return
        season, anniversary = dates["season"], dates["anniversary"]
        yield from (season, anniversary, ours.holidays @ theirs.holidays.T)
        if ours.kinds is None or theirs.kinds is None:
            yield year
            return
        kind, weekday = ours.kinds == theirs.kinds.T, _weekdays(ours) == _weekdays(theirs).T
        yield from (dates["date"], kind, kind * season, kind * fortnight, kind * year)
        yield from (weekday, weekday * dates["half year"], weekday * anniversary)


def _weekdays(dates: DateFeatures) -> Floats:
    """Return (m, 1) weekdays, where a holiday counts as a Sunday."""
    assert dates.weekdays is not None
    return np.where(dates.kinds == 2, _SUNDAY, dates.weekdays)
