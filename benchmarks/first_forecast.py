"""Time the first forecast for a new cut-off beside MAPIE CV+ with ridge, on one core.

    python -m benchmarks.first_forecast [--rounds 3]

The history is 365 simulated days of 96 points, taken as plain curves, and today is seen until
10:00. Our model has answered for 09:00 and never for 10:00; it tunes, fits and predicts. MAPIE fits
and predicts with five folds and one model for each of the 56 remaining points, from the 40 observed
values. It exits with an error if the required ratio is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable

import numpy as np
from mapie.regression import CrossConformalRegressor
from sklearn.linear_model import Ridge, RidgeCV
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.timing import race, use_one_core
from curvecast import Forecaster
from curvecast._runtime.parallel import limit_blas
from curvecast.arrays import Floats
from curvecast.evaluation.simulated import traffic

LEVEL = 0.9
DAYS = 365
SEEN = 40
SEEN_BEFORE = 36
REQUIRED = 15


def ours(history: Floats, today: Floats, runs: int) -> Callable:
    """Return work that may run `runs` times, each on a model to which the cut-off is new."""
    models = [Forecaster().fit(history) for _ in range(runs)]
    for model in models:
        model.predict(today[:SEEN_BEFORE], levels=[LEVEL], bands=["forecast"])

    def work() -> Floats:
        band = models.pop().predict(today[:SEEN], levels=[LEVEL], bands=["forecast"]).forecast
        return np.array([band.intervals[0].lower, band.intervals[0].upper])[:, SEEN:]

    return work


def mapie(history: Floats, today: Floats, estimator: object) -> Floats:
    """Return the (2, remaining) edges of CV+."""
    edges = []
    for remaining in history[:, SEEN:].T:
        folds = KFold(5, shuffle=True, random_state=0)
        model = CrossConformalRegressor(estimator, LEVEL, method="plus", cv=folds)
        model.fit_conformalize(history[:, :SEEN], remaining)
        edges.append(model.predict_interval(today[None, :SEEN])[1][0, :, 0])
    return np.transpose(edges)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    use_one_core()
    limit_blas()
    days = traffic(DAYS + 1, 96)
    history, today = days[:-1], days[-1]
    tuned = make_pipeline(StandardScaler(), RidgeCV(np.logspace(-3, 4, 15)))
    peers = {
        "CV+, `Ridge()` untuned": lambda: mapie(history, today, Ridge()),
        "CV+, scaled `RidgeCV`": lambda: mapie(history, today, tuned),
    }
    contenders = {"ours": ours(history, today, rounds), **peers}
    timings = race(contenders, rounds=rounds, turn_seconds=0, clock=time.process_time)
    print("| Beside | Ours | Theirs | Ratio | Mean lengths |\n|---|---|---|---|---|")
    missed = []
    for peer in peers:
        pair = timings["ours"], timings[peer]
        ratio = pair[1].seconds / pair[0].seconds
        times = " | ".join(f"{timing.seconds * 1e3:,.0f} ms" for timing in pair)
        lengths = " and ".join(f"{np.ptp(timing.result, axis=0).mean():.0f}" for timing in pair)
        print(f"| {peer} | {times} | {ratio:.0f}× | {lengths} |")
        if ratio < REQUIRED:
            missed.append(f"beside {peer}")
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
