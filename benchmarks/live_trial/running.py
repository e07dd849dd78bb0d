"""What the trials on real sensors share: their options, their sensors and their processes."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from typing import get_args

import pandas as pd

from benchmarks.accuracy.datasets import data_folder
from benchmarks.live_trial.datasets import Half, Sets, read_sets
from benchmarks.live_trial.trial import Sensor
from benchmarks.release import children
from curvecast.arrays import Floats


def trial_parser(description: str) -> argparse.ArgumentParser:
    """Return a parser of the options that `gather` needs."""
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("--half", choices=get_args(Half), default="reported")
    parser.add_argument("--processes", type=int, default=1, help="how many run the checkout")
    return parser


def chosen_sets(half: Half) -> dict[str, list[Sensor]]:
    """Read the sensors of one half."""
    return read_sets(data_folder(), half)


def gather(method: Callable[[Sensor], pd.DataFrame], options: argparse.Namespace) -> pd.DataFrame:
    """Join every sensor's rows, with its `set`."""
    sets = chosen_sets(options.half)
    with children(options.processes, release=False) as pool:
        tables = {name: pool.map(method, sensors) for name, sensors in sets.items()}
        parts = [table.assign(set=name) for name, each in tables.items() for table in each]
    return pd.concat(parts, ignore_index=True)


def scored(
    sets: Sets, score: Callable[..., pd.DataFrame], *answers: Iterable[Floats]
) -> pd.DataFrame:
    """Join the rows that `score` makes of each sensor and its answers, with its `set`."""
    members = [(name, sensor) for name, sensors in sets.items() for sensor in sensors]
    tables = [
        score(sensor, *own).assign(set=name)
        for (name, sensor), *own in zip(members, *answers, strict=True)
    ]
    return pd.concat(tables, ignore_index=True)


def by_set(table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each set's rows, and then all."""
    yield from table.groupby("set", sort=False)
    yield "all", table
