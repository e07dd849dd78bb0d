"""The trial's tables, and the requirements that they miss.

Each method's scored points are a table with the same rows, and a column `set`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from benchmarks.live_trial.datasets import SINGLE_SERIES
from benchmarks.live_trial.estimates import Estimate, coverage, score_ratio
from benchmarks.live_trial.scoring import KINDS_OF_DAY
from benchmarks.live_trial.trial import LEVELS, SCORED_LEVEL

MOST_OVERALL = 1.00
MOST_IN_A_SET = 1.03
AIM = 0.95
_ALL = "all"
_HORIZONS = {
    "first unseen slot": (0, 0),
    "1 hour after": (1, 1),
    "2 to 3 hours after": (2, 3),
    "4 to 7 hours after": (4, 7),
    "8 hours after or more": (8, 23),
}


@dataclass(frozen=True, eq=False)
class Forecasts:
    """The three methods' scored points."""

    ours: pd.DataFrame
    release: pd.DataFrame
    lightgbm: pd.DataFrame

    def ratios(self) -> list[list[str]]:
        """Interval scores over the peers', at all scored points and in the first two hours."""
        ours, near = self.ours, self.ours["ahead"] < 2
        pairs = {
            "Over the release": (ours, self.release),
            "Over LightGBM": (ours, self.lightgbm),
            "The release over LightGBM": (self.release, self.lightgbm),
        }
        table = [["Set", "Sensors", *(t for name in pairs for t in (name, "first two hours"))]]
        singly = ours.loc[ours["set"] == SINGLE_SERIES, "sensor"].unique()
        for name, rows in (_sets(ours) | {one: ours["sensor"] == one for one in singly}).items():
            cells = [_ratio(*pair, part) for pair in pairs.values() for part in (rows, rows & near)]
            table.append([name, str(ours.loc[rows, "sensor"].nunique()), *map(str, cells)])
        return table

    def coverages(self) -> list[list[str]]:
        """Coverage over all sensors, and then in each set."""
        in_sets = [
            (name, level, rows)
            for name, rows in _sets(self.ours).items()
            if name != _ALL
            for level in LEVELS
        ]
        table = [["Points", "Level", "Ours", "The release", "LightGBM"]]
        for name, level, rows in [*self._required_coverages(), *in_sets]:
            methods = (self.ours, self.release, self.lightgbm)
            table.append([name, str(level), *(_cell(points, rows, level) for points in methods)])
        return table

    def misses(self) -> Iterator[str]:
        """Name each requirement that we miss."""
        for name, rows in _sets(self.ours).items():
            ratio = _ratio(self.ours, self.release, rows).value
            if not ratio <= (most := MOST_OVERALL if name == _ALL else MOST_IN_A_SET):
                yield f"the score of {name} is {ratio:.3f} of the release's, above {most:.2f}"
        for name, level, rows in self._required_coverages():
            if not (found := _coverage(self.ours, rows, level)).agrees_with(level):
                yield f"the coverage of {name} at {level} is {found}"

    def _required_coverages(self) -> Iterator[tuple[str, float, pd.Series]]:
        for level in LEVELS:
            yield _ALL, level, _sets(self.ours)[_ALL]
        for name, hours in _HORIZONS.items():
            yield name, SCORED_LEVEL, self.ours["ahead"].between(*hours)
        for kind in KINDS_OF_DAY:
            yield kind, SCORED_LEVEL, self.ours["kind"] == kind


def shape_rows(ours: pd.DataFrame, release: pd.DataFrame) -> list[list[str]]:
    """Coverage and interval score of the other bands, in each set."""
    table = [["Band", "Set", "Our coverage", "The release's", "Score over the release"]]
    for band in ours["band"].unique():
        for name, in_set in _sets(ours).items():
            rows = in_set & (ours["band"] == band)
            covered = [_cell(points, rows, SCORED_LEVEL) for points in (ours, release)]
            table.append([band, name, *covered, str(_ratio(ours, release, rows))])
    return table


def _sets(points: pd.DataFrame) -> dict[str, pd.Series]:
    sets = points["set"]
    return {name: sets == name for name in sets.unique()} | {_ALL: sets.notna()}


def _ratio(ours: pd.DataFrame, theirs: pd.DataFrame, rows: pd.Series) -> Estimate:
    own = ours[rows]
    return score_ratio(own["score"], theirs.loc[rows, "score"], own["sensor"], own["date"])


def _coverage(points: pd.DataFrame, rows: pd.Series, level: float) -> Estimate:
    return coverage(points.loc[rows, level], points.loc[rows, "date"], level)


def _cell(points: pd.DataFrame, rows: pd.Series, level: float) -> str:
    if level not in points:
        return ""
    found = _coverage(points, rows, level)
    return str(found) if found.agrees_with(level) else f"**{found}**"
