"""The check that rows come from one sensor: mixing several would be a silent misread."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.steps import DAY, HOUR
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.errors import AmbiguousFile, listed, quoted
from curvecast_server.imports.reader.layouts.repeats import Repeats
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.table import Table

_SEARCHED_COLUMNS = 50
_GLANCE = 1000


def check_one_sensor(
    source: Source,
    rows: Mask,
    keys: Ints,
    values: Floats,
    used: Collection[int | None],
    *,
    is_log: bool = False,
) -> None:
    """Refuse rows that a block or a column divides among sensors; warn where it is not plain.

    `keys` and `values` are those of `rows`; rows with equal keys would be averaged. The keys of a
    series are its instants. If it `is_log` by its looks, rows may share a time by chance.
    """
    table, kinds = source.table.keep(rows), source.table.kinds
    is_series = source.findings.id is None
    others = [k for k in range(len(table.names)) if k not in used and k not in source.spent]
    others.sort(key=lambda k: (not names.is_sensor(table.names[k]), kinds[k] is Kind.NUMBER))
    others = others[:_SEARCHED_COLUMNS]
    repeats = Repeats.of(keys, values, are_instants=is_series)
    blocks = table.blocks
    if blocks and not blocks.are_chosen and repeats.share_left(blocks.places(table.rows)) < 1:
        raise blocks.question()
    column = _resolving_column(table, others, repeats, is_log=is_log)
    if column is None and is_series:
        column = next(_sensor_columns(source, table, others, keys), None)
    if column is not None:
        name, labels = table.label(column), table.column(column).encode()[0]
        raise AmbiguousFile(
            f"The column {quoted(name)} divides the rows among {len(labels):,} sensors or series "
            "(if it tells the time of day, add it to `time`; if it names curves, pass it as `id`; "
            f"if they are all one series, filter on {quoted(name + '=*')}).",
            "filter",
            [f"{name}={label}" for label in labels[:1000]],
        )
    if not is_log:
        repeats.warn(source.findings)


def _resolving_column(
    table: Table, columns: Sequence[int], repeats: Repeats, *, is_log: bool
) -> int | None:
    """Return the column whose labels best tell apart the rows that share a time."""
    found = []
    for column in columns if (repeats.are_many if is_log else repeats.could_be_series) else ():
        is_named = names.is_sensor(table.names[column])
        # A few rows that differ in their quality flag are corrections.
        if not repeats.are_many and names.NOT_SENSOR.occurs_in(table.names[column]):
            continue
        # A column of other measurements tells them apart too, but has far more different values.
        most = min(len(table) / 2, np.inf if is_named else 3 * repeats.most_at_once)
        if 2 <= table.column(column).count_distinct() <= most:
            left = repeats.share_left(table.column(column).encode()[1])
            # Events with one label still meet now and then; the rows of one sensor do not.
            if left < (0.02 if is_log else 0.9 if repeats.are_many or is_named else 0.3):
                found.append((not is_named, left, column))
    return min(found)[-1] if found else None


def _sensor_columns(
    source: Source, table: Table, columns: Sequence[int], instants: Ints
) -> Iterator[int]:
    """Yield the columns that name sensors which share no time."""
    kinds = source.table.kinds
    yield from (k for k in columns if _is_named_sensor(table, k))
    yield from (k for k in columns if kinds[k] is Kind.WORD and _takes_turns(table, k, instants))
    for column in (k for k in columns if kinds[k] in (Kind.WORD, Kind.NUMBER)):
        labels = _successive_labels(table, column, instants, is_number=kinds[column] is Kind.NUMBER)
        if len(labels) > 2:
            yield column
        elif labels:
            name = table.label(column)
            source.findings.warn(
                "several_series",
                f"The column {quoted(name)} changes once, between {listed(labels)}. The rows were "
                "read as one series; if they are two, pick one with `filter`.",
                filter=[*source.options.filter, f"{name}={labels[-1]}"],
            )


def _is_named_sensor(table: Table, column: int) -> bool:
    """Whether a column is called a sensor and has several."""
    name = table.names[column]
    if not names.is_sensor(name):
        return False
    labels, places = table.column(column).encode()
    sizes = np.bincount(places)[[bool(label) for label in labels]]
    # The wind has a direction too, but many more of them than a road.
    most = 4 if names.DIRECTION.names(name) else len(table) / 2
    return bool(np.sum(sizes > 3) >= 2 and len(sizes) <= most)


def _takes_turns(table: Table, column: int, instants: Ints) -> bool:
    """Whether a few labels change with every row, as those of sensors polled in turn do."""
    labels, places = table.load(column, table.rows[:_GLANCE]).encode()
    if not 2 <= len(labels) <= len(places) / 40 or np.mean(np.diff(places) != 0) <= 0.98:
        return False
    # So do the names of days in a file of days, and the notes on rows that are repeated.
    spacings = np.abs(np.diff(instants[:_GLANCE]))
    return bool(np.mean(spacings > 0) > 0.9 and np.median(spacings) < 12 * HOUR * MICROS)


def _successive_labels(table: Table, column: int, instants: Ints, *, is_number: bool) -> list[str]:
    """Return labels that each have one stretch of days, as the sites of a survey do; else none."""
    name = table.names[column]
    if len(table) < 8 or any(
        words.occurs_in(name)
        for words in (names.NOT_SENSOR, names.CALENDAR, names.TIME, names.TOTAL)
    ):
        return []
    order = np.argsort(instants, kind="stable")
    picks = np.unique(np.linspace(1, len(table) - 1, _GLANCE).astype(int))
    pairs = table.load(column, table.rows[order[np.append(picks - 1, picks)]]).encode()[1]
    if not pairs.any() or np.mean(pairs[: len(picks)] != pairs[len(picks) :]) > 0.25:
        return []
    labels, places = table.column(column).encode()
    stretches = min(np.count_nonzero(np.diff(run)) for run in (places, places[order])) + 1
    if stretches > len(labels) or "" in labels or np.bincount(places).min() < 4:
        return []
    if names.is_identifier(name):
        return labels
    # With no name to go by, it could be a measurement, or the month or the weekday in words.
    if is_number and not all(label.isdecimal() and len(label) > 2 for label in labels):
        return []
    changes = np.flatnonzero(np.diff(places[order]))
    before, after = (instants[order[changes + k]].view("datetime64[us]") for k in (0, 1))
    is_daily = after - before >= np.timedelta64(DAY, "s")
    ends_days = is_daily | (before.astype("datetime64[D]") != after.astype("datetime64[D]"))
    ends_months = before.astype("datetime64[M]") != after.astype("datetime64[M]")
    is_calendar = ends_months.all() or all(map(names.WEEKDAY.names, labels))
    return labels if ends_days.all() and not is_calendar else []
