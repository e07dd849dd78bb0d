"""Event logs, in which a row is something that happened and not a measurement."""

from contextlib import suppress

import numpy as np

from curvecast.arrays import Floats
from curvecast.data.curves import MAX_MAGNITUDE
from curvecast.series import Stamps
from curvecast.series.steps import DAY, HOUR, MINUTE
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, UnreadableFile
from curvecast_server.imports.reader.layouts.source import Source

ADVICE = "If each row is an event, pass `aggregation=count` to count them."
_STEPS = ((15 * MINUTE, 2000), (HOUR, 12))
"""Each with the fewest events in a day for which it is chosen."""
_FEWEST = 30
_GLANCE = 20_000


def event_values(source: Source, used: list[int]) -> Floats:
    """Return the numbers of the events, which are kept but not needed; 1 where there is none."""
    values = np.ones(len(source.table))
    with suppress(UnreadableFile):
        try:
            column = source.value_column(used)
            values = source.numbers(source.table.column(column), source.options.missing).values
        except NotInFile:
            raise
        except AmbiguousFile:
            source.findings.value = None
    return np.where(np.abs(values) <= MAX_MAGNITUDE, values, 1.0)


def counting_step(stamps: Stamps, *, within_day: bool = False) -> int:
    """Return the finest usual step that the stamps resolve and whose slots are not mostly empty."""
    seconds = stamps.clock // MICROS
    per_day = len(seconds) / max(1, len(np.unique(seconds // DAY)))
    resolution = np.gcd.reduce(seconds % DAY, initial=DAY)
    fitting = (step for step, fewest in _STEPS if step >= resolution and per_day >= fewest)
    return next(fitting, HOUR if within_day else DAY)


def come_at_random(stamps: Stamps) -> bool:
    """Whether the times keep no step, or are rounded and have ever other numbers of rows."""
    moments, rows = np.unique(stamps.clock[:_GLANCE], return_counts=True)
    if len(moments) < _FEWEST:
        return False
    if np.bincount(rows).max() < len(rows) / 2:
        return True
    if np.bincount(rows).argmax() > 1:  # Several sensors that are read together.
        return False
    spacings = np.diff(moments)
    # A counter that leaves out its zeros has uneven spacings too, but all are whole steps.
    is_on_grid = np.gcd.reduce(spacings) > MINUTE * MICROS
    return bool(not is_on_grid and np.mean(np.abs(spacings / np.median(spacings) - 1) < 0.2) < 0.4)


def are_unrelated(stamps: Stamps, values: Floats) -> bool:
    """Whether a value says little about the next, unlike a sensor's that reports each change."""
    ordered = values[:_GLANCE][np.argsort(stamps.clock[:_GLANCE], kind="stable")]
    if len(np.unique(ordered)) <= 1 or (np.diff(ordered) == 1).all():
        return True
    apart = np.abs(ordered - np.random.default_rng(0).permutation(ordered))
    return bool(np.abs(np.diff(ordered)).mean() > 0.7 * apart.mean())
