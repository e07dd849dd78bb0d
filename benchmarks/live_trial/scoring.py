"""From a method's edges to a table with a row for each scored point."""

import numpy as np
import pandas as pd

from benchmarks.live_trial.features import kinds_of_day
from benchmarks.live_trial.shapes import BANDS, STRIDE
from benchmarks.live_trial.trial import LEVELS, SCORED_LEVEL, Sensor, scored_hours, scored_slots
from curvecast.arrays import Floats
from curvecast.evaluation.scores import interval_score

KINDS_OF_DAY = ("working days", "Saturdays", "Sundays and holidays")


def score_forecasts(
    sensor: Sensor, edges: Floats, levels: tuple[float, ...] = LEVELS
) -> pd.DataFrame:
    """Score (tested days, scored points, levels, 2) edges.

    The columns are `sensor`, `date`, `kind`, `ahead` in hours, `score` at the scored level, and
    for each level whether it covered.
    """
    if not np.isfinite(edges).all():
        raise ValueError(f"An edge for {sensor.name} is not finite.")
    truth = sensor.curves[sensor.tested][:, scored_slots(sensor)]
    days, points = truth.shape
    truth, (lower, upper) = truth.ravel(), edges.reshape(truth.size, len(levels), 2).T
    scored = levels.index(SCORED_LEVEL)
    return pd.DataFrame(
        {
            "sensor": sensor.name,
            "date": sensor.dates[sensor.tested].repeat(points),
            "kind": np.take(KINDS_OF_DAY, kinds_of_day(sensor)[sensor.tested]).repeat(points),
            "ahead": np.tile(scored_hours()[1], days),
            "score": interval_score(lower[scored], upper[scored], truth, SCORED_LEVEL),
            **dict(zip(levels, (lower <= truth) & (truth <= upper), strict=True)),
        }
    )


def score_shapes(sensor: Sensor, outcomes: Floats) -> pd.DataFrame:
    """Lay out what `shapes` returned in the same way, with a row for each day and `band`."""
    covered, score = outcomes.reshape(-1, 2).T
    return pd.DataFrame(
        {
            "sensor": sensor.name,
            "date": sensor.dates[sensor.tested[::STRIDE]].repeat(len(BANDS)),
            "band": [", ".join(band) for band in BANDS] * len(outcomes),
            "score": score,
            SCORED_LEVEL: covered,
        }
    )
