"""Three fleets and eight single series, each divided into a development and a reported half."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from benchmarks.accuracy.datasets import MAIN, OTHER, Source
from benchmarks.live_trial.trial import Sensor
from curvecast.series import fill_gaps

Half = Literal["development", "reported"]
Sets = Mapping[str, Sequence[Sensor]]

SINGLE_SERIES = "single series"
_DEVELOPMENT_SERIES = ("I-94", "SMARD", "A40 speed", "SMARD pumping")


@dataclass(frozen=True)
class Fleet:
    """A wide table: local clock times, then a column for each sensor."""

    name: str
    file: str
    slots: int
    holidays: str
    timezone: str

    def read(self, folder: Path) -> list[Sensor]:
        table = pd.read_csv(folder / self.file, index_col=0, parse_dates=True)
        return [self._sensor(name, table[name].dropna()) for name in table]

    def _sensor(self, name: str, readings: pd.Series) -> Sensor:
        dates = readings.index.normalize()
        slots = (readings.index - dates) // (pd.Timedelta(days=1) / self.slots)
        days = readings.groupby([dates, slots]).mean().unstack().reindex(columns=range(self.slots))
        filled = fill_gaps(days.to_numpy(float, copy=True), np.arange(self.slots) * 24 / self.slots)
        usable = days.index.to_numpy().astype("datetime64[D]")[filled.usable]
        return Sensor(name, usable, filled.values, self.holidays)


FLEETS = (
    Fleet("England", "england_30_sites_2014.csv.gz", 96, "GB-ENG", "Europe/London"),
    Fleet("Münster", "muenster_bicycles.csv.gz", 96, "DE-NW", "Europe/Berlin"),
    Fleet("Auckland", "auckland_pedestrians.csv.gz", 24, "NZ-AUK", "Pacific/Auckland"),
)


def single_series(half: Half) -> list[Source]:
    """Return those of one half."""
    developing = half == "development"
    return [one for one in MAIN + OTHER if (one.name in _DEVELOPMENT_SERIES) == developing]


def read_sets(folder: Path, half: Half) -> dict[str, list[Sensor]]:
    """Return the sensors of each set. A fleet's first, third, … columns are for development."""
    developing = half == "development"
    sets = {fleet.name: fleet.read(folder)[0 if developing else 1 :: 2] for fleet in FLEETS}
    series = [source.read(folder) for source in single_series(half)]
    sets[SINGLE_SERIES] = [Sensor(s.name, s.dates, s.curves, s.holidays) for s in series]
    return sets
