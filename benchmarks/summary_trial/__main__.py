"""Predict the afternoon's peak, total and crossings on each sensor's last 56 days, at 10:00.

    python -m benchmarks.summary_trial [--half development] [--processes 2]

It exits with an error if a required score or coverage is missed.
"""

import sys

import pandas as pd

from benchmarks.live_trial.estimates import Estimate, coverage, score_ratio
from benchmarks.live_trial.running import by_set, gather, trial_parser
from benchmarks.live_trial.trial import SCORED_LEVEL
from benchmarks.summary_trial.afternoons import afternoons
from benchmarks.tables import show
from curvecast.evaluation.summary_tally import reliability_table

MOST_RATIOS = {"peak_time": 0.9, "peak_value": 0.8, "total": 0.55, "exceedance": 0.8}
COVERED = ("peak_time", "peak_value", "total")
LEAST_COVERAGE = 0.88


def ratio(table: pd.DataFrame, quantity: str) -> Estimate:
    rows = table[table.quantity == quantity]
    return score_ratio(rows.ours, rows.baseline, rows.sensor, rows.date)


def covered(table: pd.DataFrame, quantity: str) -> Estimate:
    rows = table[table.quantity == quantity]
    return coverage(rows.hit.to_numpy(bool), rows.date, SCORED_LEVEL)


def main() -> None:
    table = gather(afternoons, trial_parser(__doc__).parse_args())
    for title, measure, names in (
        ("Our score over the baseline's", ratio, MOST_RATIOS),
        (f"Coverage at {SCORED_LEVEL}", covered, COVERED),
    ):
        rows = [[name, *(str(measure(part, q)) for q in names)] for name, part in by_set(table)]
        show(title, [["Set", *names], *rows])
    chances = table[table.quantity == "exceedance"]
    bins = reliability_table(chances.probability.to_numpy(), chances.hit.to_numpy(float))
    rows = [
        [f"{b.lower} to {b.upper}", str(b.curves), f"{b.probability:.3f}", f"{b.frequency:.3f}"]
        for b in bins
    ]
    show("Reliability", [["Probability", "Cases", "Its mean", "Crossed"], *rows])
    missed = [f"score of {q}" for q, most in MOST_RATIOS.items() if ratio(table, q).value > most]
    missed += [f"coverage of {q}" for q in COVERED if covered(table, q).value < LEAST_COVERAGE]
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
