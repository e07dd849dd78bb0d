"""When a window will peak, and whether it will cross a threshold."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from curvecast.arrays import Floats
from curvecast.results.summaries import Exceedance
from curvecast.targets.summaries.distribution import Distribution
from curvecast.targets.summaries.outlook import Outlook
from curvecast.targets.summaries.progress import Progress
from curvecast.targets.summaries.request import Threshold

_SUREST = 0.999
"""What has not been seen is never certain."""
_BLUR = 0.01
"""Of the grid: paths that peak about this near to a time count towards its being the likeliest."""


@dataclass(frozen=True, eq=False)
class Peaks:
    """The (n,) `times` and `heights` at which the paths peak, and the commonest time."""

    times: Floats
    heights: Floats
    likeliest_time: float


@dataclass(frozen=True, eq=False)
class Extremes:
    """The paths in a window's open spans, turned over if minima are wanted.

    Each path is raised or lowered until its peak is the calibrated draw of the same rank, as in
    ensemble copula coupling (Schefzik, Thorarinsdottir and Gneiting 2013).

    Attributes:
        paths: (n, m), at the (m,) `times`.
        heights: (n,), their peaks.
    """

    times: Floats
    paths: Floats
    heights: Floats

    @classmethod
    def of(cls, outlook: Outlook, progress: Progress, side: int) -> "Extremes":
        """Take the maxima (`side` 1) or the minima (−1) of a window that is not complete."""
        paths = side * progress.open_means(outlook.curves.draws)
        own, draws = paths.max(axis=1), side * outlook.estimate(progress.unseen_extreme(side)).draws
        heights = np.empty(len(own))
        heights[np.argsort(own, kind="stable")] = np.sort(draws)
        times = progress.stretch.times[progress.open_spans]
        paths -= own[:, None]
        paths += heights[:, None]
        return cls(times, paths, heights)

    def peaks(self, above: float, points: int) -> Peaks:
        """Return the paths' peaks on a grid of `points`. Those that pass `above` pick the time."""
        places, passing = self.paths.argmax(axis=1), self.heights >= min(above, self.heights.max())
        counts = np.bincount(places[passing], minlength=len(self.times))
        blurred = gaussian_filter1d(counts.astype(np.float64), _BLUR * points, mode="constant")
        likeliest = self.times.item(np.where(counts > 0, blurred, 0).argmax())
        return Peaks(self.times[places], self.heights, likeliest)

    def first_time_above(self, value: float) -> float | None:
        """Return the median time at which the paths that pass `value` first do."""
        firsts = np.sort((self.paths > value).argmax(axis=1)[self.heights > value])
        return self.times.item(firsts[(len(firsts) - 1) // 2]) if len(firsts) else None


def exceedance(
    threshold: Threshold, outlook: Outlook, progress: Progress, unseen: Extremes | None
) -> Exceedance:
    """State a crossing that was seen, or give the chance of one in the `unseen` part."""
    sign, value = threshold.sign, threshold.sign * threshold.value
    crossed = progress.times[sign * progress.values > value]
    limit = outlook.bounds.max if sign > 0 else outlook.bounds.min
    probability, first_time = 0.0, None
    if len(crossed):
        probability, first_time = 1.0, crossed.item(0)
    elif unseen is not None and (limit is None or value < sign * limit):
        # A count passes 10 by reaching 11, and the draws of it are spread between whole numbers.
        if outlook.is_of_counts and progress.stretch.is_of_single_slots:
            value = math.floor(value) + 0.5
        probability = min(Distribution.through(unseen.heights).chance_above(value), _SUREST)
        first_time = unseen.first_time_above(value)
    return Exceedance(
        threshold=threshold.value,
        side=threshold.side,
        probability=round(probability, 4),
        first_time=first_time,
    )
