"""The check that rows come from one sensor: averaging several would be a silent misread."""

from collections.abc import Collection

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.errors import AmbiguousFile, quoted
from curvecast_server.imports.reader.layouts.source import Source

_SEARCHED_COLUMNS = 50


def check_one_sensor(
    source: Source,
    rows: Mask,
    keys: Ints,
    values: Floats,
    used: Collection[int | None],
    *,
    by_name: bool = True,
) -> None:
    """Refuse rows that a column divides among sensors, and warn of other repeats that disagree.

    `keys` and `values` are those of `rows`; rows with equal keys would be averaged. With `by_name`,
    a column that is called a sensor counts even where its sensors share no time.
    """
    table = source.table
    conflicts = _count_conflicts(keys, values)
    # The hour that autumn repeats, and the odd correction, are far fewer.
    are_many = conflicts > max(1, 0.05 * len(keys))
    others = [k for k in range(len(table.names)) if k not in used and k not in source.spent]
    others.sort(
        key=lambda k: (not names.SENSOR.names(table.names[k]), table.kinds[k] is Kind.NUMBER)
    )
    dividers = []
    for column in others[:_SEARCHED_COLUMNS]:
        is_named = names.SENSOR.names(table.names[column])
        if not (are_many or (is_named and by_name)):
            break
        labels, places = table.column(column).take(np.flatnonzero(rows)).encode()
        if not 2 <= len(labels) <= len(keys) / 2:
            continue
        if are_many:
            ranks = np.unique(keys, return_inverse=True)[1]
            remaining = _count_conflicts(ranks * len(labels) + places, values)
            if remaining < 0.9 * conflicts and (is_named or _recur_together(ranks, places)):
                dividers.append((not is_named, remaining, column, labels))
        elif all(labels) and np.mean(np.diff(places) != 0) < 0.01:
            # Sensors whose readings follow one another, and do not overlap.
            dividers.append((False, 0, column, labels))
    if dividers:
        *_, column, labels = min(dividers)
        name = table.label(column)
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
            "that autumn repeats. All are kept, and averaged.",
        )


def _count_conflicts(keys: Ints, values: Floats) -> int:
    if (np.diff(keys) > 0).all():
        return 0
    order = np.argsort(keys, kind="stable")
    ordered = values[order]
    return int(np.count_nonzero((np.diff(keys[order]) == 0) & (ordered[1:] != ordered[:-1])))


def _recur_together(ranks: Ints, places: Ints) -> bool:
    """Whether the labels are few for the rows that share a time, as sensors are and values not."""
    return bool(places.max() < 3 * np.bincount(ranks).max())
