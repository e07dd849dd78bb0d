"""The summaries of one question."""

import numpy as np

from curvecast.options import Bounds
from curvecast.results.summaries import Exceedance, Limits, Summary, SummaryEstimate
from curvecast.targets.alignment import Alignment, clip
from curvecast.targets.engines import Engine
from curvecast.targets.summaries.request import SummaryRequest


def summarise(
    request: SummaryRequest, engine: Engine, alignment: Alignment, bounds: Bounds
) -> tuple[Summary, ...]:
    """Read each window's summary from the engine's paths."""
    observation = engine.work.question.observation
    curves, left = observation.on_grid()[None], observation.window.unobserved
    if len(left):
        paths = clip(engine.paths(), bounds)
        curves = curves.repeat(len(paths), axis=0)
        curves[:, left] = paths

    def estimate(values: np.typing.NDArray[np.float64]) -> SummaryEstimate:
        def at(share: float) -> float:
            return float(np.quantile(values, share, method="nearest"))

        limits = (Limits(p, at((1 - p) / 2), at((1 + p) / 2)) for p in engine.levels)
        return SummaryEstimate(at(0.5), tuple(limits))

    summaries = []
    for stretch in request.stretches(lambda: alignment.template().values):
        means, exceedance = stretch.means(curves), []
        for limit in request.thresholds:
            past = limit.sign * means > limit.sign * limit.value
            firsts = stretch.times[past.argmax(axis=1)][past.any(axis=1)]
            exceedance.append(
                Exceedance(
                    threshold=limit.value,
                    side=limit.side,
                    probability=len(firsts) / len(curves),
                    first_time=estimate(firsts).point if len(firsts) else None,
                )
            )
        summaries.append(
            Summary(
                start=stretch.start,
                end=stretch.end,
                complete=not np.isnan(observation.on_grid()[stretch.slots]).any(),
                total=estimate(stretch.totals(curves)),
                peak_value=estimate(means.max(axis=1)),
                peak_time=estimate(stretch.times[means.argmax(axis=1)]),
                exceedance=tuple(exceedance),
                guarantee="empirical",
            )
        )
    return tuple(summaries)
