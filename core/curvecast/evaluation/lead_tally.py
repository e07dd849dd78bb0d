"""The forecast's scores in the periods that follow the tested ones."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from curvecast.arrays import Floats
from curvecast.evaluation.outcomes import Outcomes
from curvecast.evaluation.scores import LeadScores, Scores, curve_scores, mean_scores
from curvecast.options import MAX_PERIODS_AHEAD, Coverage
from curvecast.results.bands import AheadBand
from curvecast.targets.ahead import Horizon

_Whose: TypeAlias = Literal["ours", "baseline", "unscreened"]


@dataclass(eq=False)
class LeadTally:
    """Keeps each tested period's three scores by its arrival, for each cut-off, level and lead."""

    _scores: dict[tuple[float, float, int, _Whose], dict[int, Floats]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    def add(self, cutoff: float, horizon: Horizon, band: AheadBand, outcomes: Outcomes) -> None:
        """Score one band, which lies on the slots of `horizon`."""
        slots = np.arange(horizon.first, min(horizon.stop, outcomes.readings.size))
        points = outcomes.readings.shape[1]
        leads = slots // points
        parts = {
            lead: slice(*leads.searchsorted([lead, lead + 1]))
            for lead in range(1, len(outcomes.readings))
        }
        for interval in band.intervals:
            level = interval.level
            edges = np.array([interval.lower, interval.upper])[:, : len(slots)]
            cases: dict[_Whose, tuple[Floats, Floats]] = {
                "unscreened": (edges, outcomes.unscreened)
            }
            if outcomes.baselines is not None:
                plain = np.hstack([b.edges("forecast", b.grid, level) for b in outcomes.baselines])
                cases["ours"] = edges, outcomes.readings
                cases["baseline"] = plain[:, slots], outcomes.readings
            for whose, (own, readings) in cases.items():
                truth = readings.ravel()[slots]
                for lead, part in parts.items():
                    if not np.isnan(truth[part]).all():
                        found = _of_part(own, truth, part, level, band.coverage)
                        self._scores[cutoff, level, lead, whose][outcomes.arrival] = found

    def scores(self, cutoff: float, level: float, *, unscreened: bool) -> Iterator[LeadScores]:
        """Yield the scores of each lead that has any."""
        for lead in range(1, MAX_PERIODS_AHEAD + 1):
            if ours := self._scores.get((cutoff, level, lead, "ours")):
                as_given = self._scores[cutoff, level, lead, "unscreened"]
                yield LeadScores(
                    lead=lead,
                    curves=len(ours),
                    baseline=_mean(self._scores[cutoff, level, lead, "baseline"], lead),
                    unscreened=_mean(as_given, lead) if unscreened else None,
                    **vars(_mean(ours, lead)),
                )


def _of_part(edges: Floats, truth: Floats, part: slice, level: float, kind: Coverage) -> Floats:
    """Return the three scores of one period's part of (2, D) edges.

    A simultaneous band is for the whole horizon, so it covers if it has held up to the part's end.
    """
    scores = curve_scores(edges[None, :, part], truth[None, part], level, kind)[:, 0]
    if kind == "simultaneous":
        so_far = slice(part.stop)
        scores[0] = curve_scores(edges[None, :, so_far], truth[None, so_far], level, kind)[0, 0]
    return scores


def _mean(by_arrival: dict[int, Floats], lead: int) -> Scores:
    each = np.column_stack([by_arrival[arrival] for arrival in sorted(by_arrival)])
    return mean_scores(each, in_time_order=True, overlap=lead)
