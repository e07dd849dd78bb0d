"""Columns that name sensors whose rows share no time."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvecast.arrays import Ints
from curvecast.series.steps import DAY, HOUR
from curvecast.series.zones import MICROS
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.errors import listed, quoted
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.table import Table

_GLANCE = 1000
_FEWEST_ROWS = 4
_MOST_CHANNELS = 10
_OF_ONE_SENSOR = (names.STATUS, names.CIRCUMSTANCE, names.CALENDAR, names.TIME, names.TOTAL)


def label_columns(
    source: Source, table: Table, columns: Sequence[int], instants: Ints
) -> Iterator[int]:
    """Yield the columns that plainly name sensors, and warn of those that only may."""
    kinds = source.table.kinds
    yield from (k for k in columns if _is_named_sensor(table, k))
    yield from (k for k in columns if kinds[k] is Kind.WORD and _takes_turns(table, k, instants))
    columns = [k for k in columns if kinds[k] in (Kind.WORD, Kind.NUMBER)]
    if not columns or len(table) < 2 * _FEWEST_ROWS:
        return
    order = np.argsort(instants, kind="stable")
    instants = instants[order]
    gaps = np.diff(instants)
    if np.sum((gaps > 0) & (gaps < 0.9 * np.quantile(gaps, 0.75))) >= _FEWEST_ROWS:
        yield from (k for k in columns if _run_side_by_side(table, k, order, instants))
    for column in columns:
        labels, is_plain = _survey(table, column, order, instants, kinds[column] is Kind.NUMBER)
        if is_plain:
            yield column
        elif labels:
            name = table.label(column)
            source.findings.warn(
                "several_series",
                f"The column {quoted(name)} gives stretches of the rows to {listed(labels, 5)}. "
                "They were read as one series; if they are several, pick one with `filter`.",
                filter=[*source.options.filter, f"{name}={labels[-1]}"],
            )


def _is_named_sensor(table: Table, column: int) -> bool:
    """Whether a column is called a sensor and has several."""
    name = table.names[column]
    if not names.is_sensor(name):
        return False
    labels, places = table.streamed(column).encode()
    sizes = np.bincount(places)[[bool(label) for label in labels]]
    # The wind has a direction too, but many more of them than a road.
    most = 4 if names.DIRECTION.names(name) else len(table) / 2
    return bool(np.sum(sizes >= _FEWEST_ROWS) >= 2 and len(sizes) <= most)


def _takes_turns(table: Table, column: int, instants: Ints) -> bool:
    """Whether a few labels change with every row, as those of sensors polled in turn do."""
    labels, places = table.load(column, table.rows[:_GLANCE]).encode()
    if not 2 <= len(labels) <= len(places) / 40 or np.mean(np.diff(places) != 0) <= 0.98:
        return False
    # So do the names of days in a file of days, and the notes on rows that are repeated.
    spacings = np.abs(np.diff(instants[:_GLANCE]))
    return bool(np.mean(spacings > 0) > 0.9 and np.median(spacings) < 12 * HOUR * MICROS)


def _run_side_by_side(table: Table, column: int, order: Ints, instants: Ints) -> bool:
    """Whether each label keeps a step of its own, and its rows fall between those of another."""
    if len(set(table.sample(column))) > _MOST_CHANNELS:
        return False
    labels, places = table.load(column, table.rows[order]).encode()
    if not 2 <= len(labels) <= _MOST_CHANNELS or np.bincount(places).min() < _FEWEST_ROWS:
        return False
    spacings = [np.diff(instants[places == place]) for place in range(len(labels))]
    steps = [float(np.median(own)) for own in spacings]
    if any(
        np.mean(np.abs(x - step) <= step / 10) < 0.8
        for x, step in zip(spacings, steps, strict=True)
    ):
        return False
    # Labels that go round with the clock, such as the quarters of an hour, are evenly apart.
    gaps = np.diff(instants)[np.diff(places) != 0]
    return bool(np.sum((gaps > 0) & (gaps < 0.9 * min(steps) / len(labels))) >= _FEWEST_ROWS)


def _survey(
    table: Table, column: int, order: Ints, instants: Ints, is_number: bool
) -> tuple[list[str], bool]:
    """Return labels that have whole days each, as the sites of a survey do, and if that is plain.

    It is if there are three or more, none comes back, and they are no measurement.
    """
    name = table.names[column]
    if any(words.occurs_in(name) for words in _OF_ONE_SENSOR):
        return [], False
    picks = np.unique(np.linspace(1, len(table) - 1, _GLANCE).astype(int))
    pairs = table.load(column, table.rows[order[np.append(picks - 1, picks)]]).encode()[1]
    if not pairs.any() or np.mean(pairs[: len(picks)] != pairs[len(picks) :]) > 0.25:
        return [], False
    labels, places = table.streamed(column).encode()
    if "" in labels or np.bincount(places).min() < _FEWEST_ROWS:
        return [], False
    changes = np.flatnonzero(np.diff(places[order]))
    comes_back = min(len(changes), int(np.count_nonzero(np.diff(places)))) >= len(labels)
    before, after = (instants[changes + k].view("datetime64[us]") for k in (0, 1))
    # Instants are in UTC, where a local day may end at any one hour.
    has_days = (before.astype("datetime64[D]") != after.astype("datetime64[D]")).all() or (
        len(changes) > 1 and not np.ptp(instants[changes + 1] % (DAY * MICROS))
    )
    if names.is_identifier(name):
        return (labels if has_days or not comes_back else []), len(labels) > 2 and not comes_back
    has_months = (before.astype("datetime64[M]") != after.astype("datetime64[M]")).all()
    if comes_back or not has_days or has_months or all(map(names.WEEKDAY.names, labels)):
        return [], False
    if not is_number or all(label.isdecimal() and len(label) > 2 for label in labels):
        return labels, len(labels) > 2
    # A measurement in small whole numbers would have come back within a week.
    return (labels if len(labels) > 7 and all(map(str.isdecimal, labels)) else []), False
