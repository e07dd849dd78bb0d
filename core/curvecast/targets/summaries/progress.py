"""What has been seen of a window, and the measures of what has not."""

from dataclasses import dataclass

import numpy as np

from curvecast._runtime.cache import digest
from curvecast.arrays import Floats, Ints
from curvecast.data.observation import Observation
from curvecast.live.measures import Measure
from curvecast.targets.summaries.stretch import Stretch


@dataclass(frozen=True, eq=False)
class Progress:
    """A stretch of the new curve.

    Attributes:
        unseen: the grid's slots in it that have no reading, and are not skipped by the clock.
        passes: how often the clock passes each of those.
        open_spans: the positions of its spans that hold such a slot.
        times, values: of the other spans, and of readings off the grid, in the order of time.
        total: of the slots that were seen.
    """

    stretch: Stretch
    unseen: Ints
    passes: Ints
    open_spans: Ints
    times: Floats
    values: Floats
    total: float

    @classmethod
    def of(cls, stretch: Stretch, observation: Observation, passes: Ints | None) -> "Progress":
        """Sort the stretch's slots and spans into the seen and the unseen.

        Args:
            passes: of each slot of the grid. A stretch in which the clock passes no whole span
                is taken as on any other day.
        """
        curve, window = observation.on_grid(), observation.window
        means, empty = stretch.means(curve[None])[0], np.isnan(curve[stretch.slots])
        is_seen = ~np.isnan(means)
        counts, is_open = np.ones(len(empty), np.int64), ~is_seen
        if passes is not None:
            coming = np.where(passes[: len(curve)] > 0, curve, 0)
            if ((to_come := np.isnan(stretch.means(coming[None])[0])) | is_seen).any():
                counts, is_open = passes[stretch.slots], to_come
        times, values = stretch.times[is_seen], means[is_seen]
        if window.interpolates and stretch.is_of_single_slots:
            inside = (stretch.start <= window.times) & (window.times < stretch.end)
            times, values = window.times[inside], observation.values[inside]
        left = np.flatnonzero(empty & (counts > 0))
        total = float((curve[stretch.slots] * counts)[~empty].sum())
        unseen = left + stretch.slots.start
        return cls(stretch, unseen, counts[left], np.flatnonzero(is_open), times, values, total)

    @property
    def peak(self) -> float:
        """The highest value so far; −∞ if there is none."""
        return float(self.values.max(initial=-np.inf))

    @property
    def possible_peak_times(self) -> Floats:
        """In order: the time of the peak so far, and those of the open spans."""
        seen = self.times[[self.values.argmax()]] if len(self.values) else self.times
        return np.sort(np.concatenate([seen, self.stretch.times[self.open_spans]]))

    def open_means(self, curves: Floats) -> Floats:
        """Return the means of (k, T) curves over the open spans."""
        return self.stretch.means(curves)[:, self.open_spans]

    def unseen_sums(self, curves: Floats) -> Floats:
        """Return the sums of (k, T) curves over the unseen slots, each as often as it comes."""
        sums: Floats = (curves[:, self.unseen] * self.passes).sum(axis=1)
        return sums

    def unseen_mean(self) -> Measure:
        """Measure the mean of the unseen slots."""
        key, count = f"mean {digest(self.unseen, self.passes)}", self.passes.sum()
        return Measure(key, lambda curves: self.unseen_sums(curves) / count, self.unseen, 0)

    def unseen_extreme(self, side: int) -> Measure:
        """Measure the highest (1) or the lowest (−1) of the open spans."""

        def extremes(curves: Floats) -> Floats:
            means = self.open_means(curves)
            found: Floats = means.max(axis=1) if side > 0 else means.min(axis=1)
            return found

        first, spans = self.stretch.slots.start, self.open_spans
        key = f"extreme {side} {digest(first + spans, first + self.stretch.stops[spans])}"
        return Measure(key, extremes, self.unseen, side)
