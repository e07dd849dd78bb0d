"""The check that rows come from one sensor: mixing several would be a silent misread."""

from collections.abc import Collection, Sequence

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast_server.imports.reader import names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.errors import AmbiguousFile, quoted
from curvecast_server.imports.reader.layouts.apart import label_columns
from curvecast_server.imports.reader.layouts.repeats import Repeats
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.table import Table

_SEARCHED_COLUMNS = 50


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
    column, blocks = _resolving_column(table, others, repeats, is_log=is_log), table.blocks
    is_open = column is None and blocks is not None and not blocks.are_chosen
    if blocks and is_open and repeats.share_left(blocks.places(table.rows)) < 0.9:
        raise blocks.question()
    if column is None and is_series:
        column = next(label_columns(source, table, others, keys), None)
    if column is not None:
        name, labels = table.label(column), table.streamed(column).encode()[0]
        if (given := source.options.sensor) is not None:
            every = " and ".join(f"`sensor={one}`" for one in [*given, name])
            question = AmbiguousFile(
                f"The column {quoted(name)} divides a sensor's rows among {len(labels):,} series. "
                f"With {every} each is a sensor; if they are one, filter on {quoted(name + '=*')}.",
                "sensor",
                [name],
            )
            question.keep = list(given) or None
            raise question
        raise AmbiguousFile(
            f"The column {quoted(name)} divides the rows among {len(labels):,} sensors or series "
            "(if it tells the time of day, add it to `time`; if it names curves, pass it as `id`; "
            f"if they are all one series, filter on {quoted(name + '=*')}).",
            "filter",
            [f"{name}={label}" for label in labels[:1000]],
            {"sensor": name},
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
        if not repeats.are_many and names.STATUS.occurs_in(table.names[column]):
            continue
        # A column of other measurements tells them apart too, but has far more different values.
        most = min(len(table) / 2, np.inf if is_named else 3 * repeats.most_at_once)
        if 2 <= table.streamed(column).count_distinct() <= most:
            left = repeats.share_left(table.streamed(column).encode()[1])
            # Events with one label still meet now and then; the rows of one sensor do not.
            if left < (0.02 if is_log else 0.9 if repeats.are_many or is_named else 0.3):
                found.append((not is_named, left, column))
    return min(found)[-1] if found else None
