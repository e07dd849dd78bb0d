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
_MEMORY = 4
_WEIGHT_OF_THE_USUAL = 0.05
"""Takes the build-up back to 0 after a long gap."""


@dataclass(frozen=True, eq=False)
class CovariateCurves:
    """m periods, oldest first.

    Attributes:
        channels: (C, m, R), NaN where missing: a number, or the share of each common label.
        relevance: the weight that it starts with, up to 1.
        skipped: (j, R), a number in the periods just before the last, if they are not among the m.
    """

    name: str
    channels: Floats
    labelled: bool
    relevance: float = 1.0
    skipped: Floats | None = None

    @classmethod
    def of(cls, name: str, column: Column, rows: Ints, coming: Floats) -> "CovariateCurves":
        """Take the history's `rows`, and then the last of the (j + 1, T) `coming` periods.

        What that lacks is hidden in all, so that their errors are like its own.
        """
        skipped, new = coming[:-1], coming[-1]
        values = np.where(np.isnan(new), np.nan, np.vstack([column.values[rows], new]))
        channels = [values]
        if column.labels is not None:
            missing = np.isnan(values)
            codes, counts = np.unique(values[~missing], return_counts=True)
            common = np.sort(codes[np.argsort(-counts, kind="stable")[:_MOST_LABELS]])
            channels = [np.where(missing, np.nan, values == code) for code in common]
        coarse = np.array([stretch_means(channel, RESOLUTION) for channel in channels])
        if column.labels is not None or not len(skipped):
            return cls(name, coarse, column.labels is not None)
        skipped = stretch_means(np.where(np.isnan(new), np.nan, skipped), RESOLUTION)
        return cls(name, coarse, labelled=False, skipped=skipped)

    def __getitem__(self, rows: slice) -> "CovariateCurves":
        return replace(self, channels=self.channels[:, rows], skipped=None)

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

    def build_up(self, periods: Floats) -> Floats:
        """Return (m,) means of a number over the periods before each, given their (m,) numbers.

        With x a period's standardised mean, b = Σ w·x / Σ w, where w = exp(−Δ/4) at Δ periods
        before. Heat, for one, does more on a third hot day than on the first.
        """
        whole, count = self, 0
        if self.skipped is not None:
            count = len(self.skipped)
            whole = replace(self, channels=np.insert(self.channels, [-1], self.skipped, axis=1))
            periods = np.insert(periods, -1, periods[-1] - np.arange(count, 0, -1))
        fading = np.exp(-np.abs(np.diff(periods)) / _MEMORY).tolist()
        sums, weights = [0.0], [0.0]
        for mean, covered, kept in zip(whole.means(), whole.covered, fading, strict=False):
            sums.append((sums[-1] + mean) * kept)
            weights.append((weights[-1] + covered) * kept)
        means = np.array(sums) / (np.array(weights) + _WEIGHT_OF_THE_USUAL)
        return np.delete(means, slice(-1 - count, -1))


def centred(values: Floats, axis: int | None) -> Floats:
    """Take off the mean of the known values along `axis`, and put 0 for the others."""
    known = ~np.isnan(values)
    filled = np.where(known, values, 0)
    counts = np.maximum(known.sum(axis=axis, keepdims=True), 1)
    result: Floats = (filled - filled.sum(axis=axis, keepdims=True) / counts) * known
    return result
