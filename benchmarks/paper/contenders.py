"""The methods under comparison. Ours use the library's public interface alone."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.distance import pdist

from benchmarks.paper.baselines import Estimate
from benchmarks.paper.trials import LEVEL, Answer, Trial
from curvecast import Method
from curvecast.arrays import Floats
from curvecast.options import BandName, Coverage

LOCAL = Method(tuning="local")
GLOBAL = Method(tuning="global")
SFCPP = Method(tuning="global", phase_score="fisher_rao", phase_knots=5)

Times = Callable[[Floats], Floats]
"""Gives the times at which a curve on a grid is seen."""


def until(cut_off: float) -> Times:
    """The grid's points from the start to `cut_off`."""
    return lambda grid: grid[grid <= cut_off]


def fragments(grid: Floats) -> Floats:
    """The grid's points in [0, 0.2], [0.4, 0.6] and [0.8, 1]."""
    return grid[(grid <= 0.2) | ((grid >= 0.4) & (grid <= 0.6)) | (grid >= 0.8)]


def sparse(_: Floats) -> Floats:
    """0, 0.1, …, 1, which mostly fall between the grid's points."""
    return np.linspace(0, 1, 11)


FIRST_HALF = until(0.5)


@dataclass(frozen=True)
class Conformal:
    """One of the library's bands.

    Attributes:
        quantiles: candidates for the bandwidth, as quantiles of the history's L2 distances.
        everywhere: forecast the observed points too, as the paper does. The library returns an
            observed value as certain, so the observation is moved a hair off the grid.
    """

    band: BandName
    method: Method = field(default_factory=Method)
    times: Times = FIRST_HALF
    coverage: Coverage = "pointwise"
    quantiles: tuple[float, ...] = ()
    everywhere: bool = False

    def __call__(self, trial: Trial) -> Answer:
        grid, method = trial.grid, self.method
        times = self.times(grid)
        seen = np.isin(grid, times)
        if self.quantiles:
            distances = pdist(trial.history[:, seen]) * np.sqrt(grid[1])
            method = replace(method, bandwidths=tuple(np.quantile(distances, self.quantiles)))
        if self.everywhere:
            times, method = times + 1e-4 * grid[1], replace(method, distance="l2")
        prediction = trial.model.predict(
            np.interp(times, grid, trial.curve),
            times,
            levels=[LEVEL],
            bands=[self.band],
            coverage=self.coverage,
            method=method,
        )
        band = getattr(prediction, self.band)
        edges = band.point, band.intervals[0].lower, band.intervals[0].upper
        if self.band == "forecast":
            return Answer(grid, trial.curve, *edges, ~seen)
        knots = band.grid if self.band == "phase" else grid
        target = np.interp(knots, grid, getattr(trial.registration, self.band)[0])
        return Answer(knots, target, *edges, np.full(len(knots), True))


@dataclass(frozen=True)
class Regression:
    """A baseline, given the first half of the curve. With `noise`, a true prediction interval."""

    regress: Callable[[Floats, Floats, Floats], Estimate]
    noise: bool = False

    def __call__(self, trial: Trial) -> Answer:
        seen = np.isin(trial.grid, FIRST_HALF(trial.grid))
        estimate = self.regress(trial.history[:, seen], trial.history, trial.curve[seen])
        mean, reach = estimate.mean, estimate.half_width(LEVEL, noise=self.noise)
        return Answer(trial.grid, trial.curve, mean, mean - reach, mean + reach, ~seen)
