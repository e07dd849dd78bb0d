"""The forecast's scores with faulty and excluded readings left in, and what those were."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from curvecast.arrays import Floats
from curvecast.evaluation.scores import BandScores, LeftOut, score
from curvecast.results.prediction import Notice, Prediction


@dataclass(eq=False)
class UnscreenedTally:
    """Collects each curve's forecasts by its arrival."""

    grid: Floats
    in_time_order: bool
    points: int = 0
    curves: list[str] = field(default_factory=list)
    _edges: dict[tuple[float, float], dict[int, Floats]] = field(default_factory=dict)
    _truths: dict[int, Floats] = field(default_factory=dict)

    def add(self, arrival: int, predictions: Mapping[float, Prediction], readings: Floats) -> None:
        """Add one curve's predictions by cut-off, and its (T,) readings as they were given."""
        self._truths[arrival] = readings
        for cutoff, prediction in predictions.items():
            for interval in prediction.forecast.intervals if prediction.forecast else ():
                edges = np.array([interval.lower, interval.upper])
                self._edges.setdefault((cutoff, interval.level), {})[arrival] = edges

    @property
    def left_out(self) -> LeftOut | None:
        """What the other scores leave out, if anything."""
        return (
            LeftOut(points=self.points, curves=self.curves) if self.points or self.curves else None
        )

    def completed(self, result: BandScores) -> BandScores:
        """Give a forecast's result its `unscreened` scores, if they differ."""
        if result.band != "forecast" or self.left_out is None:
            return result
        known, scored = self._edges[result.cutoff, result.level], self.grid >= result.cutoff
        order = [at for at in sorted(known) if not np.isnan(self._truths[at][scored]).all()]
        edges, truths = (
            np.array([each[at][..., scored] for at in order]) for each in (known, self._truths)
        )
        kind = result.coverage_kind
        scores = score(edges, truths, result.level, kind, in_time_order=self.in_time_order)
        return replace(result, unscreened=scores)

    def notices(self) -> list[Notice]:
        """Say what was left out."""
        counts = (
            (len(self.curves), "whole curve", ""),
            (self.points, "point", " of the tested curves"),
        )
        parts = [f"{n:,} {noun}{'s' * (n != 1)}{whose}" for n, noun, whose in counts if n]
        message = (
            f"The scores leave out what is faulty or excluded: {' and '.join(parts)}. The "
            "forecast's unscreened scores have it left in."
        )
        return [Notice("readings_left_out", message)] if parts else []
