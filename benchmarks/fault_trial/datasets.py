"""The live trial's sensors as they were read, with their gaps and faults."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy.datasets import Source
from benchmarks.live_trial.datasets import FLEETS, SINGLE_SERIES, Fleet, Half, single_series
from curvecast.series import Periods, Readings, SeriesSpec, cut_periods, infer_step
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.read import read_file

UNCLEANED = "Münster"


@dataclass(frozen=True, eq=False)
class RawSensor:
    """Every day of a sensor that has a reading."""

    name: str
    set: str
    periods: Periods
    spec: SeriesSpec
    holidays: str

    def days(self, first: int, after: int) -> "RawSensor":
        return replace(self, periods=self.periods[max(first, 0) : after])


def read_sensors(folder: Path, half: Half) -> list[RawSensor]:
    """Return the sensors of one half, which is that of the live trial."""
    developing = half == "development"
    fleets = [_of_fleet(fleet, folder)[0 if developing else 1 :: 2] for fleet in FLEETS]
    series = [_of_source(source, folder) for source in single_series(half)]
    return [sensor for fleet in fleets for sensor in fleet] + series


def _of_fleet(fleet: Fleet, folder: Path) -> list[RawSensor]:
    table = pd.read_csv(folder / fleet.file, index_col=0, parse_dates=True)
    spec, dates = SeriesSpec("day", 86_400 // fleet.slots), table.index.normalize()
    slots = table.groupby([dates, (table.index - dates) // pd.Timedelta(seconds=spec.step)])
    means, sensors = slots.mean(), []
    for name in table:
        days = means[name].unstack().reindex(columns=range(fleet.slots)).dropna(how="all")
        values = np.array(days, float, order="C")
        counts = np.isfinite(values).astype(np.uint8)
        periods = Periods(days.index.to_numpy().astype("datetime64[D]"), values, counts)
        sensors.append(RawSensor(name, fleet.name, periods, spec, fleet.holidays))
    return sensors


def _of_source(source: Source, folder: Path) -> RawSensor:
    contents, _ = read_file((folder / source.file).read_bytes(), ReadOptions(value=source.column))
    spec = SeriesSpec("day", infer_step(contents.stamps), source.timezone)
    periods = cut_periods(Readings.of(contents.stamps, contents.values, source.timezone), spec)
    return RawSensor(source.name, SINGLE_SERIES, periods, spec, source.holidays)
