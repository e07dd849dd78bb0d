"""One covariate over many periods, as channels of numbers on a coarse grid."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.data.covariates import Column
from curvecast.smoothers.features import stretch_means

RESOLUTION = 48
"""A finer grid is averaged down to this many stretches."""
_MOST_LABELS = 8
_TAIL = 0.005


@dataclass(frozen=True, eq=False)
class CovariateCurves:
    """m periods, oldest first.

    Attributes:
        channels: (C, m, R), NaN where missing: a number, or the share of each common label.
        relevance: the weight that it starts with, up to 1.
    """

    name: str
    channels: Floats
    labelled: bool
    relevance: float = 1.0

    @classmethod
    def of(cls, name: str, column: Column, rows: Ints, new: Floats) -> "CovariateCurves":
        """Take the history's `rows`, and then the (T,) `new` period.

        What the new period lacks is hidden in all, so that their errors are like its own.
        """
        values = np.where(np.isnan(new), np.nan, np.vstack([column.values[rows], new]))
        channels = [values]
        if column.labels is not None:
            missing = np.isnan(values)
            codes, counts = np.unique(values[~missing], return_counts=True)
            common = np.sort(codes[np.argsort(-counts, kind="stable")[:_MOST_LABELS]])
            channels = [np.where(missing, np.nan, values == code) for code in common]
        coarse = np.array([stretch_means(channel, RESOLUTION) for channel in channels])
        return cls(name, coarse, column.labels is not None)

    def __getitem__(self, rows: slice) -> "CovariateCurves":
        return replace(self, channels=self.channels[:, rows])

    @property
    def covered(self) -> Floats:
        """(m,): how much of it each period has, from 0 to 1."""
        counts = np.count_nonzero(~np.isnan(self.channels[0]), axis=1)
        shares: Floats = counts / max(counts.max(), 1)
        return shares

    def standardised(self) -> Floats:
        """Return the channels with a mean of 0; a number's also with a variance of 1.

        A number stops half its usual range beyond that range, so that neither a code such as −9999
        nor a value that the history never came near is extrapolated far.
        """
        known = self.channels[:, ~np.isnan(self.channels[0])]
        if not known.size:
            return self.channels
        if self.labelled:
            return np.asarray(self.channels - known.mean(axis=1)[:, None, None])
        low, high = np.quantile(known, [_TAIL, 1 - _TAIL], method="nearest")
        if low == high:
            # Something that is rare, such as snow, has its largest value alone to go by.
            low, high = known.min(), known.max()
        if high - low <= 1e-13 * max(abs(low), abs(high)):
            return 0 * self.channels
        shares = ((self.channels - low) / (high - low)).clip(-0.5, 1.5)
        standardised: Floats = (shares - np.nanmean(shares)) / np.nanstd(shares)
        return standardised

    def means(self) -> Floats:
        """Return the (m,) means of the first standardised channel, which is 0 where missing."""
        means: Floats = np.nan_to_num(self.standardised()[0]).mean(axis=1)
        return means


def centred(values: Floats, axis: int | None) -> Floats:
    """Take off the mean of the known values along `axis`, and put 0 for the others."""
    known = ~np.isnan(values)
    filled = np.where(known, values, 0)
    counts = np.maximum(known.sum(axis=axis, keepdims=True), 1)
    result: Floats = (filled - filled.sum(axis=axis, keepdims=True) / counts) * known
    return result
