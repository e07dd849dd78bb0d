"""Predict the phase of the working days among each sensor's last 56 days, at 10:00.

    python -m benchmarks.phase_trial [--half development] [--stride 5] [--processes 2]

Times are in minutes, averaged over the day, and coverage is of the finished day's registration.
It also moves 05:00 to 10:00 by a known amount, with σ = 35 minutes, in the tested day alone or in
every day, and compares that with the predicted phase at 07:30. A real day has a phase of its own,
which adds to the shift; the net figure takes off what was predicted for the unshifted day.
It exits with an error if a required figure is missed.
"""

import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.live_trial.estimates import Estimate, coverage
from benchmarks.live_trial.running import by_set, gather, trial_parser
from benchmarks.live_trial.trial import SCORED_LEVEL
from benchmarks.phase_trial.mornings import mornings
from benchmarks.tables import show

MOST_MINUTES = {"distance": 12, "simultaneous width": 100}
SLOPES = (0.7, 1.2)
LEAST_CORRELATION = 0.9
COVERAGES = ("simultaneous", "pointwise")
SHIFTED = ("one day", "every day")


def covered(rows: pd.DataFrame, kind: str) -> Estimate:
    return coverage(rows[f"{kind} covered"].to_numpy(), rows.date, SCORED_LEVEL)


def response(rows: pd.DataFrame, shifted: str) -> tuple[float, float]:
    """Return the slope and the correlation of the predicted shift against the true one."""
    true, predicted = rows["shift"], rows[shifted]
    return np.polyfit(true, predicted, 1)[0], np.corrcoef(true, predicted)[0, 1]


def misses(table: pd.DataFrame) -> Iterator[str]:
    yield from (name for name, most in MOST_MINUTES.items() if table[name].mean() > most)
    whole = covered(table, "simultaneous")
    if whole.value < SCORED_LEVEL and not whole.agrees_with(SCORED_LEVEL):
        yield "coverage"
    for shifted in SHIFTED:
        slope, correlation = response(table, shifted)
        if not SLOPES[0] <= slope <= SLOPES[1]:
            yield f"slope with {shifted} shifted"
        if correlation < LEAST_CORRELATION:
            yield f"correlation with {shifted} shifted"


def main() -> None:
    parser = trial_parser(__doc__)
    parser.add_argument("--stride", type=int, default=5, help="test one working day in so many")
    options = parser.parse_args()
    table = gather(partial(mornings, stride=options.stride), options)
    head = ["Set", "Days", "From on time"]
    head += [f"{kind} {what}" for kind in COVERAGES for what in ("width", "coverage")]
    rows = []
    for name, part in by_set(table):
        rows.append([name, str(len(part)), f"{part.distance.mean():.1f}"])
        for kind in COVERAGES:
            rows[-1] += [f"{part[f'{kind} width'].mean():.0f}", str(covered(part, kind))]
    show(f"The phase of working days at {SCORED_LEVEL}, in minutes", [head, *rows])
    shown = (*SHIFTED, "one day, net")
    head = ["Set", *(f"{each}: {what}" for each in shown for what in ("slope", "correlation"))]
    rows = [
        [name, *(f"{figure:.2f}" for each in shown for figure in response(part, each))]
        for name, part in by_set(table)
    ]
    show("The predicted shift of a morning against the true one", [head, *rows])
    if missed := list(misses(table)):
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
