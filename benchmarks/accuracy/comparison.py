"""Running every method on one series, and scoring them on the same days."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.accuracy import ours
from benchmarks.accuracy.trials import LEVEL, Scheme, Series, Trial, trials
from benchmarks.saved import saved
from curvecast.arrays import Floats
from curvecast.data.calendar import weekdays
from curvecast.evaluation.scores import Scores, interval_score, score


@dataclass(frozen=True)
class Peer:
    """A method that gives edges at the scored times. A slow one takes every `stride`-th day."""

    run: Callable[[Trial], Floats]
    stride: int = 1

    def answer(self, trial: Trial) -> Floats:
        """Run the method, or read what it answered in an earlier run."""
        series = trial.series
        asked = (series.dates, series.curves.round(6), series.holidays, series.targets, LEVEL)
        question = (*asked, trial.history, trial.tests)
        return saved(f"accuracy/{self.run.__name__}", [self.run], question, lambda: self.run(trial))


@dataclass(frozen=True)
class Comparison:
    """`ratios` is our interval score over each peer's; `coverage` is ours, by kind of day."""

    name: str
    days: int
    ratios: dict[str, float]
    coverage: dict[str, Scores]


def compare(series: Series, scheme: Scheme, peers: Mapping[str, Peer]) -> Comparison:
    """Score curvecast at all remaining times for coverage, and at the scored ones for ratios."""
    planned, rolling = trials(series, scheme), scheme == "rolling"
    edges = [ours.curvecast(trial) for trial in planned]
    own = [edge[:, series.targets] for edge in edges]
    ratios = {}
    for name, peer in peers.items():
        taken = slice(None, None, peer.stride if rolling else 1)
        theirs = [peer.answer(trial) for trial in planned[taken]]
        ratios[name] = _score(planned[taken], own[taken]) / _score(planned[taken], theirs)
    paper = [ours.ffcp(trial)[:, series.targets] for trial in planned]
    ratios["FFCP"] = _score(planned, own) / _score(planned, paper)
    days = np.concatenate([trial.tests for trial in planned])
    rest = np.concatenate(edges)[:, series.seen :].transpose(0, 2, 1)
    truth, weekend = series.curves[days, series.seen :], weekdays(series.dates[days]) >= 5
    coverage = {
        kind: score(rest[rows], truth[rows], LEVEL, "pointwise", in_time_order=rolling)
        for kind, rows in (("all", slice(None)), ("weekdays", ~weekend), ("weekends", weekend))
    }
    return Comparison(series.name, len(days), ratios, coverage)


def _score(planned: Sequence[Trial], edges: Sequence[Floats]) -> float:
    series = planned[0].series
    truth = series.curves[np.concatenate([trial.tests for trial in planned])][:, series.targets]
    joined = np.concatenate(edges)
    if series.curves.min() >= 0:  # as curvecast does by itself
        joined = np.maximum(joined, 0)
    return float(interval_score(joined[..., 0], joined[..., 1], truth, LEVEL).mean())
