"""The trial's tables. A function that has a requirement yields each figure that misses it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.fault_trial.datasets import UNCLEANED
from benchmarks.live_trial.trial import SCORED_LEVEL
from benchmarks.tables import show
from curvecast.arrays import Floats

MOST_FAULT_COST = 1.10
MOST_EXCLUDED = 0.01
MOST_SCREENING_COST = 1.01
RECOVERED_FROM = 3


def detection(found: pd.DataFrame) -> None:
    table = [["Fault", "Cases", "Precision", "Recall", "Reported", "By its kind"]]
    for name, rows in found.groupby("fault", sort=False):
        shares = rows.right.sum() / rows.flagged.sum(), rows.recall.mean()
        shares += rows.told.mean(), rows.named.mean()
        table.append([name, str(len(rows)), *(f"{share:.3f}" for share in shares)])
    show(
        "Precision is the share of the slots excluded as that kind that were put in, and "
        "recall a case's mean share that is excluded. "
        "Reported cases have a finding or a doubt.",
        table,
    )


def faults(costs: pd.DataFrame) -> Iterator[str]:
    table = [["Fault", "Screened: mean", "worst", "Unscreened: mean", "median", "worst"]]
    for name, rows in costs.groupby("fault", sort=False):
        screened, plain = rows.screened, rows.unscreened
        ratios = screened.mean(), screened.max(), plain.mean(), plain.median(), plain.max()
        table.append([name, *(f"{ratio:.2f}" for ratio in ratios)])
        if screened.mean() > MOST_FAULT_COST:
            yield f"{name} costs {screened.mean():.2f}"
    show(
        f"The next ten days' interval score over the clean one, on {costs.sensor.nunique()} "
        f"sensors. The screened mean must be at most {MOST_FAULT_COST:.2f}.",
        table,
    )


def sound(shares: pd.DataFrame, costs: pd.DataFrame) -> Iterator[str]:
    table = [["Set", "Excluded", "Most of a sensor", "Days", "Score", "Days after", "Score after"]]
    costs = costs.assign(ratio=costs.screened / costs.unscreened)
    for name, rows in shares.groupby("set", sort=False):
        share, most = (
            rows.excluded.sum() / rows.readings.sum(),
            (rows.excluded / rows.readings).max(),
        )
        spread, after = (
            costs[(costs.set == name) & (costs.days == d)] for d in ("spread", "after")
        )
        scores = [
            cell
            for part in (spread, after)
            for cell in (str(part["count"].sum()), f"{part.ratio.mean():.3f}" if len(part) else "–")
        ]
        table.append([name, f"{share:.3%}", f"{most:.2%}", *scores])
        if name != UNCLEANED and share >= MOST_EXCLUDED:
            yield f"{share:.1%} of {name} is excluded"
        if name != UNCLEANED and spread.ratio.mean() >= MOST_SCREENING_COST:
            yield f"screening costs {name} {spread.ratio.mean():.3f}"
    show(
        "The sensors as they are. Scores are screened over unscreened, on days that are spread "
        "evenly, and on the ten after a sensor's longest exclusion, if that is of a day or more.",
        table,
    )


def halving(ours: Floats, release: Floats, shifts: pd.DataFrame) -> Iterator[str]:
    """Take (places, days, 2) coverages and widths, and what screening said after each day."""
    days, said = range(1, ours.shape[1] + 1), shifts.groupby("days").mean()
    rows = {
        "Coverage": ours[..., 0].mean(axis=0),
        "The release's": release[..., 0].mean(axis=0),
        "Width over the flow": ours[..., 1].mean(axis=0),
        "The release's width": release[..., 1].mean(axis=0),
        "Shift reported that night": said.reported[days],
        "Share excluded": said.excluded[days],
    }
    table = [[name, *(f"{value:.2f}" for value in row)] for name, row in rows.items()]
    show(f"A road's flow is halved, at {len(ours)} places.", [["Day", *map(str, days)], *table])
    for day in days[RECOVERED_FROM - 1 :]:
        covered = ours[:, day - 1, 0]
        if covered.mean() + 2 * covered.std() / np.sqrt(len(covered)) < SCORED_LEVEL:
            yield f"day {day} after a halving covers {covered.mean():.2f}"
