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
        unseen: the grid's slots in it that have no reading.
        open_spans: the positions of its spans that hold such a slot.
        times, values: of the other spans, and of readings off the grid, in the order of time.
        total: of the slots that were seen.
    """

    stretch: Stretch
    unseen: Ints
    open_spans: Ints
    times: Floats
    values: Floats
    total: float

    @classmethod
    def of(cls, stretch: Stretch, observation: Observation) -> "Progress":
        """Sort the stretch's slots and spans into the seen and the unseen."""
        curve, window = observation.on_grid(), observation.window
        means, missing = stretch.means(curve[None])[0], np.isnan(curve[stretch.slots])
        is_open = np.isnan(means)
        times, values = stretch.times[~is_open], means[~is_open]
        if window.interpolates and stretch.is_of_single_slots:
            inside = (stretch.start <= window.times) & (window.times < stretch.end)
            times, values = window.times[inside], observation.values[inside]
        unseen = np.flatnonzero(missing) + stretch.slots.start
        total = float(curve[stretch.slots][~missing].sum())
        return cls(stretch, unseen, np.flatnonzero(is_open), times, values, total)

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

    def unseen_mean(self) -> Measure:
        """Measure the mean of the unseen slots."""
        key = f"mean {self.unseen[0]} {self.unseen[-1]}"
        return Measure(key, lambda curves: curves[:, self.unseen].mean(axis=1), self.unseen, 0)

    def unseen_extreme(self, side: int) -> Measure:
        """Measure the highest (1) or the lowest (−1) of the open spans."""

        def extremes(curves: Floats) -> Floats:
            means = self.open_means(curves)
            found: Floats = means.max(axis=1) if side > 0 else means.min(axis=1)
            return found

        first, spans = self.stretch.slots.start, self.open_spans
        key = f"extreme {side} {digest(first + spans, first + self.stretch.stops[spans])}"
        return Measure(key, extremes, self.unseen, side)
