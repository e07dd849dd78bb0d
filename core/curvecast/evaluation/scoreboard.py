"""All the tallies of one way of predicting, and the backtest that they add up to."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.evaluation.baseline import Baseline, read_at
from curvecast.evaluation.lead_tally import LeadTally
from curvecast.evaluation.outcomes import Outcomes
from curvecast.evaluation.scores import Backtest, BandScores
from curvecast.evaluation.summary_tally import SummaryTally
from curvecast.evaluation.tally import Tally
from curvecast.evaluation.trial import Trial
from curvecast.evaluation.unscreened import UnscreenedTally
from curvecast.options import BandName
from curvecast.results.bands import Band, PhaseBand
from curvecast.results.prediction import Prediction
from curvecast.targets.ahead import Horizon


@dataclass(frozen=True, eq=False)
class Answers:
    """One curve's predictions by cut-off, and the horizons of those that have one."""

    predictions: Mapping[float, Prediction]
    horizons: Mapping[float, Horizon | None]


class Scoreboard:
    """Takes the curves one by one: the tested ones in the trial's order, and the omitted ones."""

    def __init__(self, trial: Trial, grid: Floats) -> None:
        self._trial, self._rolling = trial, trial.scheme == "rolling"
        self._tallies: dict[tuple[BandName, float, float], Tally] = {}
        self._groups: list[str | None] = []
        self._windows = SummaryTally(trial.summaries) if trial.summaries else None
        self._leads = LeadTally()
        self._unscreened = UnscreenedTally(grid, in_time_order=self._rolling)

    def add(
        self,
        answers: Answers,
        outcomes: Outcomes,
        truths: dict[BandName, Floats],
        group: str | None,
    ) -> None:
        """Take a tested curve, with each band's (T,) truth."""
        assert outcomes.baselines is not None
        self._unscreened.add(outcomes.arrival, answers.predictions, outcomes.unscreened[0])
        readings, given = outcomes.readings[0], outcomes.unscreened[0]
        self._unscreened.points += int(np.isnan(readings).sum() - np.isnan(given).sum())
        self._add_bands(answers.predictions, truths, outcomes.baselines[0])
        for cutoff, prediction in answers.predictions.items():
            if self._windows and prediction.summaries:
                self._windows.add(cutoff, prediction.summaries, outcomes)
        self._groups.append(group)

    def add_omitted(self, name: str, answers: Answers | None, outcomes: Outcomes) -> None:
        """Take a curve that is too faulty to be tested, with its forecasts if it has any."""
        self._unscreened.curves.append(name)
        if answers:
            self._unscreened.add(outcomes.arrival, answers.predictions, outcomes.unscreened[0])

    def add_leads(self, answers: Answers, outcomes: Outcomes) -> None:
        """Take what was said of the periods that follow a curve, tested or omitted."""
        for cutoff, prediction in answers.predictions.items():
            if (horizon := answers.horizons[cutoff]) and prediction.ahead:
                self._leads.add(cutoff, horizon, prediction.ahead, outcomes)

    def backtest(self) -> Backtest:
        """Score all that was taken."""
        rolling, windows = self._rolling, self._windows
        return Backtest(
            scheme=self._trial.scheme,
            curves=len(self._groups),
            results=[
                self._completed(tally.summarise(self._groups, in_time_order=rolling))
                for tally in self._tallies.values()
                if not np.isnan(tally.truths).all()
            ],
            warnings=[*self._trial.notices, *self._unscreened.notices()],
            left_out=self._unscreened.left_out,
            summaries=list(windows.summaries(in_time_order=rolling)) if windows else [],
            exceedance=list(windows.exceedance()) if windows else [],
        )

    def _completed(self, result: BandScores) -> BandScores:
        if result.band != "forecast":
            return result
        differs = self._unscreened.left_out is not None
        by_lead = self._leads.scores(result.cutoff, result.level, unscreened=differs)
        return replace(self._unscreened.completed(result), by_lead=list(by_lead))

    def _add_bands(
        self,
        predictions: Mapping[float, Prediction],
        truths: dict[BandName, Floats],
        baseline: Baseline,
    ) -> None:
        grid, first = baseline.grid, next(iter(predictions.values()))
        for name in (name for name in truths if getattr(first, name)):
            band: Band = getattr(first, name)
            times = band.grid if isinstance(band, PhaseBand) else grid
            truth = read_at(truths[name][None], grid, times)[0]
            levels = dict.fromkeys(interval.level for interval in band.intervals)
            plain = {level: baseline.edges(name, times, level) for level in levels}
            for cutoff, prediction in predictions.items():
                band, scored = getattr(prediction, name), _scored_points(name, times, cutoff)
                for level, interval in {entry.level: entry for entry in band.intervals}.items():
                    tally = self._tallies.setdefault(
                        (name, cutoff, level),
                        Tally(name, cutoff, level, band.coverage, times[scored]),
                    )
                    if band.guarantee == "empirical":
                        tally.guarantee = "empirical"
                    tally.edges.append(np.array([interval.lower[scored], interval.upper[scored]]))
                    tally.baselines.append(plain[level][:, scored])
                    tally.truths.append(truth[scored])


def _scored_points(name: BandName, times: Floats, cutoff: float) -> Ints:
    """Leave out what cannot miss: the observed values, and the pinned ends of a warp."""
    points = np.arange(len(times))
    if name == "forecast":
        return points[times >= cutoff]
    return points[1:-1] if name == "phase" and len(points) > 2 else points
