"""The summaries of one question: estimates of the unseen part, joined with what was seen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast._runtime.lazy import lazy
from curvecast.arrays import Floats
from curvecast.options import Bounds
from curvecast.results.summaries import Exceedance, Limits, Summary, SummaryEstimate
from curvecast.targets.alignment import Alignment
from curvecast.targets.engines import Engine
from curvecast.targets.summaries.estimators import Estimated
from curvecast.targets.summaries.extremes import Extremes, Peaks, exceedance
from curvecast.targets.summaries.outlook import Outlook
from curvecast.targets.summaries.progress import Progress
from curvecast.targets.summaries.request import SummaryRequest, Threshold


def summarise(
    request: SummaryRequest, through: Callable[[int], Engine], alignment: Alignment, bounds: Bounds
) -> tuple[Summary, ...]:
    """Return a summary for each window. `through` gives the engine whose curve reaches a slot."""
    outlooks: dict[Engine, Outlook] = {}
    windows = []
    for stretch in request.stretches(lambda: alignment.template().values):
        engine = through(stretch.slots.stop - 1)
        outlook = outlooks.setdefault(engine, Outlook(engine, bounds))
        progress = Progress.of(stretch, engine.observation, request.passes)
        windows.append(_Window(outlook, progress, request.thresholds))
    return tuple(window.summary(windows) for window in windows)


@dataclass(frozen=True, eq=False)
class _FromPaths:
    """What a window's paths say. One that is complete has no `peaks` to come."""

    exceedance: Sequence[Exceedance]
    peaks: Peaks | None


@dataclass(frozen=True, eq=False)
class _Window:
    """One window. An interval that is proved is never cut back, except to what has been seen."""

    outlook: Outlook
    progress: Progress
    thresholds: Sequence[Threshold]

    def summary(self, asked: Sequence["_Window"]) -> Summary:
        """Each window is calibrated alone, so those `asked` for inside this one hold it up."""
        progress, stretch = self.progress, self.progress.stretch
        inside = [self, *(each for each in asked if stretch.holds(each.progress.stretch))]
        height = self._peak_value
        if self._is_complete:
            total, time = map(self._certain, (progress.total, progress.possible_peak_times.item()))
        else:
            height = self._raised(height, np.max([w._peak_value.rows for w in inside], axis=0))
            total, time = self._total(), self._peak_time(height.rows.item(0))
        chances = zip(*(each._from_paths.exceedance for each in inside), strict=True)
        guarantees = {total.guarantee, height.guarantee, time.guarantee}
        return Summary(
            start=stretch.start,
            end=stretch.end,
            complete=self._is_complete,
            total=self._nested(total.rows),
            peak_value=self._nested(height.rows),
            peak_time=self._nested(time.rows),
            exceedance=tuple(max(each, key=lambda e: e.probability) for each in chances),
            guarantee="empirical" if "empirical" in guarantees else "finite_sample",
        )

    @property
    def _is_complete(self) -> bool:
        return not len(self.progress.unseen)

    def _certain(self, value: float) -> Estimated:
        outcome = self.outlook.engine.certain(np.array([value]), 0)
        return Estimated(outcome.edges.rows[:, 0], np.empty(0), outcome.guarantee)

    def _total(self) -> Estimated:
        """The total lies between the sums of the band's edges, and with one slot left, at them."""
        progress, band = self.progress, self.outlook.curves
        sums = progress.total + progress.unseen_sums(band.rows)
        if len(progress.unseen) == 1:
            return replace(band, rows=sums)
        found = self.outlook.estimate(progress.unseen_mean())
        rows, (lower, upper) = progress.total + progress.passes.sum() * found.rows, self._ends
        if not self.outlook.estimator.proves:
            rows[0] = min(max(rows[0], sums[lower].max()), sums[upper].min())
            rows[lower] = np.maximum(rows[lower], sums[lower])
            rows[upper] = np.minimum(rows[upper], sums[upper])
        return replace(found, rows=rows)

    @lazy
    def _peak_value(self) -> Estimated:
        """No quantile of a maximum is under that of any one slot, so the band holds it up."""
        progress = self.progress
        if self._is_complete:
            return self._certain(progress.peak)
        band = self.outlook.curves
        found = replace(band, rows=progress.open_means(band.rows).max(axis=1))
        if len(progress.unseen) > 1:
            floors = found.rows
            if not progress.stretch.is_of_single_slots:
                floors[1:] = -np.inf  # The mean of a band's edges is no quantile of the mean.
            found = self._raised(self.outlook.estimate(progress.unseen_extreme(1)), floors)
        return replace(found, rows=np.maximum(found.rows, progress.peak))

    def _peak_time(self, height: float) -> Estimated:
        """The point is the time of the peak so far if that is the `height` that is expected."""
        progress, peaks = self.progress, self._from_paths.peaks
        assert peaks is not None
        times, point = peaks.times.copy(), peaks.likeliest_time
        if len(progress.values):
            so_far = progress.times.item(progress.values.argmax())
            times[peaks.heights <= progress.peak] = so_far
            point = so_far if height <= progress.peak else point
        found = self.outlook.estimator.peak_time(progress, times)
        return replace(found, rows=np.append(point, found.rows[1:]))

    @lazy
    def _from_paths(self) -> _FromPaths:
        """Read at once, so that the paths of only one window are in memory at a time."""
        outlook, progress = self.outlook, self.progress
        signs = () if self._is_complete else {1, *(each.sign for each in self.thresholds)}
        unseen = {sign: Extremes.of(outlook, progress, sign) for sign in signs}
        chances = [
            exceedance(each, outlook, progress, unseen.get(each.sign)) for each in self.thresholds
        ]
        if not unseen:
            return _FromPaths(chances, None)
        return _FromPaths(chances, unseen[1].peaks(progress.peak, len(outlook.curves.rows.T)))

    @property
    def _ends(self) -> tuple[slice, slice]:
        """Where rows hold their lower ends, and their upper ends."""
        count = len(self.outlook.engine.levels)
        return slice(1, 1 + count), slice(1 + count, None)

    def _raised(self, found: Estimated, floors: Floats) -> Estimated:
        rows, (lower, _) = np.maximum(found.rows, floors), self._ends
        if self.outlook.estimator.proves:
            rows[lower] = found.rows[lower]
        return replace(found, rows=rows)

    def _nested(self, rows: Floats) -> SummaryEstimate:
        """Widen each interval, where it must be, to hold the point."""
        point, (lower, upper) = rows.item(0), self._ends
        lowers, uppers = np.minimum(rows[lower], point), np.maximum(rows[upper], point)
        limits = map(Limits, self.outlook.engine.levels, lowers.tolist(), uppers.tolist())
        return SummaryEstimate(point, tuple(limits))
