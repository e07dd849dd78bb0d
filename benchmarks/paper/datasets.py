"""The real curves of the data examples, read as an import would read them.

The growth curves are from the paper's own study. The others stand in for its 80 PQRST complexes,
84 smoothed days of traffic in Taiwan, and 75 years of temperature in Rhode Island.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from curvecast.arrays import Floats
from curvecast.series import (
    Periods,
    Readings,
    SeriesSpec,
    cut_periods,
    fill_gaps,
    infer_period,
    infer_step,
)
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.read import read_file

TRAFFIC_DAYS = 84
"""As many as the paper has."""


@dataclass(frozen=True, eq=False)
class Years:
    """The (n, 365) complete years, and the open one with its date."""

    complete: Floats
    current: Floats
    current_year: str


def shapes(folder: Path) -> dict[str, Floats]:
    """Return growth velocity, ECG beats and traffic, each curve of unit L2 norm as in the paper."""
    growth = _read(folder / "berkeley_growth_velocity.csv", ReadOptions(layout="columns"))
    beats = _read(folder / "ECG200_TRAIN.txt", ReadOptions(layout="rows", group="1"))
    days = _periods(folder / "tris_a40_2014.csv", "Total Carriageway Flow")
    found = {
        "growth velocity": growth,
        "ECG beats": beats,
        "traffic": _complete(days)[:TRAFFIC_DAYS],
    }
    return {name: _unit_norm(curves) for name, curves in found.items()}


def temperatures(folder: Path) -> Years:
    """Return the daily maximum at JFK airport, in °F."""
    years = _periods(folder / "noaa_cdo_jfk.csv", "TMAX")
    return Years(_complete(years), years.values[-1], years.ids[-1][:4])


def _read(path: Path, options: ReadOptions) -> Floats:
    return read_file(path.read_bytes(), options)[0].values


def _periods(path: Path, column: str) -> Periods:
    contents, _ = read_file(path.read_bytes(), ReadOptions(value=column))
    step = infer_step(contents.stamps)
    spec = SeriesSpec(infer_period(step, contents.stamps), step, None)
    return cut_periods(Readings.of(contents.stamps, contents.values, None), spec)


def _complete(periods: Periods) -> Floats:
    finished = periods.values[:-1] if np.isnan(periods.values[-1, -1]) else periods.values
    return fill_gaps(finished, np.linspace(0, 1, finished.shape[1])).values


def _unit_norm(curves: Floats) -> Floats:
    return curves / np.sqrt(np.trapezoid(curves**2, dx=1 / (curves.shape[1] - 1)))[:, None]
