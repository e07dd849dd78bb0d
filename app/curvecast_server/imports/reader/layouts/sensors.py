"""The check that rows come from one sensor: averaging several would be a silent misread."""

from collections.abc import Collection, Sequence

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.steps import HOUR
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.errors import AmbiguousFile, quoted
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.table import Table

_SEARCHED_COLUMNS = 50
_TURNS_SEEN = 1000


def check_one_sensor(
    source: Source, rows: Mask, keys: Ints, values: Floats, used: Collection[int | None]
) -> None:
    """Refuse rows that a column divides among sensors, and warn of other repeats that disagree.

    `keys` and `values` are those of `rows`; rows with equal keys would be averaged.
    """
    table = source.table.keep(rows)
    others = [k for k in range(len(table.names)) if k not in used and k not in source.spent]
    kinds = source.table.kinds
    others.sort(key=lambda k: (not names.SENSOR.names(table.names[k]), kinds[k] is Kind.NUMBER))
    others = others[:_SEARCHED_COLUMNS]
    conflicts = _count_conflicts(keys, values)
    column = None
    # The hour that autumn repeats, and the odd correction, are far fewer.
    if conflicts > max(1, 0.05 * len(keys)):
        column = _resolving_column(table, others, keys, values, conflicts)
    if column is None and source.findings.id is None:
        column = next((k for k in others if _is_named_sensor(table, k)), None)
        if column is None:
            words = [k for k in others if kinds[k] is Kind.WORD]
            column = next((k for k in words if _takes_turns(table, k, keys)), None)
    if column is not None:
        name, labels = table.label(column), table.column(column).encode()[0]
        raise AmbiguousFile(
            f"The column {quoted(name)} divides the rows among {len(labels):,} sensors or series "
            "(if it tells the time of day, add it to `time`; if it names curves, pass it as `id`).",
            "filter",
            [f"{name}={label}" for label in labels[:1000]],
        )
    if conflicts:
        source.findings.warn(
            "repeated_times",
            f"{conflicts:,} rows repeat an earlier row's time with another value, as in the hour "
            "that autumn repeats. They are averaged.",
        )


def _resolving_column(
    table: Table, columns: Sequence[int], keys: Ints, values: Floats, conflicts: int
) -> int | None:
    """Return the column whose labels best tell apart the rows that share a time."""
    ranks = np.unique(keys, return_inverse=True)[1]
    # A column of other measurements tells them apart too, but has far more different values.
    most_labels = 3 * np.bincount(ranks).max()
    found = []
    for column in columns:
        is_named = names.SENSOR.names(table.names[column])
        count = table.column(column).count_distinct()
        if 2 <= count <= min(len(keys) / 2, np.inf if is_named else most_labels):
            places = table.column(column).encode()[1]
            remaining = _count_conflicts(ranks * count + places, values)
            if remaining < 0.9 * conflicts:
                found.append((not is_named, remaining, column))
    return min(found)[-1] if found else None


def _is_named_sensor(table: Table, column: int) -> bool:
    """Whether a column is called a sensor and has several, even if they share no time."""
    name = table.names[column]
    if not names.SENSOR.names(name):
        return False
    labels, places = table.column(column).encode()
    sizes = np.bincount(places)[[bool(label) for label in labels]]
    # The wind has a direction too, but many more of them than a road.
    most = 4 if names.words(name) == ["direction"] else len(table) / 2
    return bool(np.sum(sizes > 3) >= 2 and len(sizes) <= most)


def _takes_turns(table: Table, column: int, instants: Ints) -> bool:
    """Whether a few labels change with every row, as those of sensors polled in turn do."""
    labels, places = table.load(column, table.rows[:_TURNS_SEEN]).encode()
    if not 2 <= len(labels) <= len(places) / 40 or np.mean(np.diff(places) != 0) <= 0.98:
        return False
    # So do the names of days in a file of days, and the notes on rows that are repeated.
    spacings = np.abs(np.diff(instants[:_TURNS_SEEN]))
    return bool(np.mean(spacings > 0) > 0.9 and np.median(spacings) < 12 * HOUR * MICROS)


def _count_conflicts(keys: Ints, values: Floats) -> int:
    if (np.diff(keys) > 0).all():
        return 0
    order = np.argsort(keys, kind="stable")
    ordered = values[order]
    return int(np.count_nonzero((np.diff(keys[order]) == 0) & (ordered[1:] != ordered[:-1])))
