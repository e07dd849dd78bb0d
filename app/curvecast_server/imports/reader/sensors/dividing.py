"""A table divided among its sensors. Each share is then read like the file of one series."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.contents import SeriesContents
from curvecast_server.imports.reader.errors import (
    AmbiguousFile,
    NothingMeasured,
    UnreadableFile,
    listed,
    quoted,
)
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.layouts.days import find_day_columns
from curvecast_server.imports.reader.layouts.series import read_series
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.layouts.timeline import Timeline
from curvecast_server.imports.reader.sensors.labelling import read_labels, sensor_columns
from curvecast_server.imports.reader.table import Cells

_GLANCE = 100_000


@dataclass(frozen=True, eq=False)
class Share:
    """What a file holds for one sensor. It has no `contents` if nothing was measured."""

    label: str
    contents: SeriesContents | None
    findings: Findings


def unmeasured(label: str, findings: Findings) -> Share:
    """Return the share of a sensor that has no reading."""
    findings.warn("no_readings", "No reading was found for it, or only codes for no data.")
    return Share(label, None, findings)


def read_share(label: str, source: Source, timeline: Timeline) -> Share:
    """Read one sensor's table, with findings of its own."""
    whole = source.findings
    findings = Findings(delimiter=whole.delimiter, unit=whole.unit)
    try:
        contents = read_series(replace(source, findings=findings), timeline)
    except NothingMeasured:
        return unmeasured(label, findings)
    whole.time, whole.covariates = findings.time, findings.covariates or whole.covariates
    whole.value, whole.decimal = findings.value or whole.value, whole.decimal or findings.decimal
    return Share(label, contents, findings)


def with_columns(
    source: Source, timeline: Timeline, columns: Sequence[int]
) -> tuple[Source, list[int]]:
    """Settle a long table's `sensor` and `value` for all shares; give the values' columns."""
    options = replace(source.options, sensor=[source.table.label(column) for column in columns])
    source = replace(source, options=options, spent=source.spent | {*columns})
    if options.aggregation == "count":
        return source, []
    if options.value is None and (days := find_day_columns(source, timeline)):
        return source, days.columns
    value = source.value_column([*timeline.columns, *timeline.again, *columns])
    return replace(source, options=replace(options, value=source.table.label(value))), [value]


def divide_rows(
    source: Source,
    timeline: Timeline,
    columns: Sequence[int],
    admit: Callable[[Collection[str]], None],
) -> Iterator[Share]:
    """Read a long table, whose labels are in these columns."""
    table = source.table
    labels, places = read_labels(table, columns)
    admit(set(labels) - {""})
    shares = np.split(np.argsort(places, kind="stable"), np.cumsum(np.bincount(places))[:-1])
    del places
    source = _with_one_spelling(*with_columns(source, timeline, columns))
    for label, rows, part in zip(labels, shares, table.parts(shares), strict=True):
        if label:
            yield read_share(label, replace(source, table=part), timeline.part(rows))
        else:
            source.findings.skip("no_sensor", len(rows))
            source.findings.warn("no_sensor", "Rows that name no sensor were skipped.")


def divide_columns(
    source: Source, timeline: Timeline, admit: Callable[[Collection[str]], None]
) -> Iterator[Share]:
    """Read a wide table: the columns that `sensor` names, or all that hold measurements.

    Its covariates are no sensor's own.
    """
    table, options = source.table, source.options
    if options.value is not None or options.aggregation == "count":
        raise UnreadableFile("A wide table takes neither `value` nor `aggregation=count`.")
    columns = list(dict.fromkeys(table.find(name, "sensor") for name in options.sensor or ()))
    if not columns:
        columns = sensor_columns(source, timeline)
        used = {*timeline.columns, *timeline.again, *source.spent, *columns}
        others = [
            k for k, kind in enumerate(table.kinds) if k not in used and kind is not Kind.EMPTY
        ]
        if others:
            source.findings.warn(
                "columns_passed_over",
                f"The columns {listed(map(table.label, others), 10)} were not taken for sensors. "
                "With `layout=wide`, repeat `sensor` to choose the columns yourself.",
            )
    labels = [table.names[column] or str(column + 1) for column in columns]
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise UnreadableFile(f"Several columns are named {quoted(repeated[0])}; rename them.")
    admit([x for x, k in zip(labels, columns, strict=True) if table.kinds[k] is not Kind.EMPTY])
    source = replace(_with_one_spelling(source, columns), covariates={})
    spent = source.spent | {k for k, kind in enumerate(table.kinds) if kind is not Kind.WORD}
    for label, column in zip(labels, columns, strict=True):
        if table.kinds[column] is Kind.EMPTY:
            yield unmeasured(label, Findings())
            continue
        # A wide table has no labels to offer, so its rows are checked as a collection's are.
        own = replace(source.options, value=table.label(column), sensor=None)
        yield read_share(label, replace(source, options=own, spent=spent - {column}), timeline)
    source.findings.value = None


def _with_one_spelling(source: Source, columns: Sequence[int]) -> Source:
    """Settle the decimal mark and the unit for all sensors: one alone may not show them."""
    table, options, findings = source.table, source.options, source.findings
    if not columns:
        return source
    size = min(len(table), max(1, _GLANCE // len(columns)))
    rows = table.rows[np.random.default_rng(0).choice(len(table), size, replace=False)]
    cells = Cells.join([table.load(column, rows) for column in columns])
    with suppress(AmbiguousFile):
        common = source.numbers(cells, options.missing).common
        options = replace(options, decimal=options.decimal or findings.decimal)
        if common and common.converted:
            findings.unit = common.unit or None
            options = replace(options, unit=findings.unit)
    return replace(source, options=options)
