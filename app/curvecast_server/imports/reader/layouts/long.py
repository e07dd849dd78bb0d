"""A long table: a row for each point of each curve."""

from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Ints, Mask
from curvecast.series.periods import slot_means
from curvecast_server.imports.reader import limits, names
from curvecast_server.imports.reader.cells.kinds import Kind
from curvecast_server.imports.reader.cells.labels import read_label
from curvecast_server.imports.reader.contents import CurveContents
from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile, quoted
from curvecast_server.imports.reader.layouts.grids import elapsed, positions_in
from curvecast_server.imports.reader.layouts.sensors import check_one_sensor
from curvecast_server.imports.reader.layouts.series import usable_values
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.layouts.timeline import Timeline


def read_long(source: Source, timeline: Timeline | None) -> CurveContents:
    """Gather the rows into curves, on the grid of all the times that occur."""
    table, findings = source.table, source.findings
    group = source.group_column()
    dated = [] if timeline is None else [*timeline.columns, *timeline.again]
    stated = [source.chosen("value", source.options.value), group, *dated]
    stated += [table.find(name, "time") for name in source.options.time]
    id_column = _id_column(source, stated)
    if id_column in dated:
        timeline, dated = None, []
    time = None if timeline else _time_column(source, [*stated, id_column])
    used = [id_column, group, time, *dated]
    value = source.value_column(used)

    positions = np.zeros(len(table)) if time is None else positions_in(source, time)
    has_time = timeline.moments.known if timeline else ~np.isnan(positions)
    values = usable_values(source, value, has_time)
    if timeline:
        timeline.check(source, ~np.isnan(values))
    elif time is not None:
        source.check_positions(time, has_time, ~np.isnan(values))
    rows = has_time & ~np.isnan(values)
    texts, curves = table.column(id_column).take(np.flatnonzero(rows)).encode()
    if not texts:
        raise UnreadableFile("No row of the file has both a time and a value.")
    if "" in texts:
        row = np.flatnonzero(rows)[np.argmax(curves == texts.index(""))]
        raise UnreadableFile(f"Row {table.line(row)} has a value but no id; give it one.")

    # A time at which no curve has a value is still a point of the grid.
    times = elapsed(timeline.moments.stamps[rows], curves) if timeline else positions[rows]
    grid = np.unique(times if timeline else positions[has_time])
    limits.GRID_POINTS.check(len(grid))
    limits.CURVES.check(len(texts))
    limits.CURVE_VALUES.check(len(grid) * len(texts))
    cells = curves * len(grid) + np.searchsorted(grid, times)
    findings.layout, findings.id = "long", table.label(id_column)
    check_one_sensor(source, rows, cells, values[rows], [*used, value])
    findings.rows_merged = len(cells) - len(np.unique(cells))
    ids = [read_label(text) for text in texts]
    matrix = slot_means(cells, values[rows], len(texts) * len(grid)).reshape(len(texts), len(grid))
    return CurveContents(matrix, grid, ids, _groups(source, group, rows, curves), [{}] * len(ids))


def _id_column(source: Source, stated: Sequence[int | None]) -> int:
    column = source.chosen("id", source.options.id)
    for vocabulary in (names.CURVE, names.SENSOR):
        column = source.named(vocabulary, stated) if column is None else column
    if column is not None:
        return column
    words = source.columns(Kind.WORD, stated)
    free = [k for k in range(len(source.table.names)) if k not in stated]
    if len(words) == 1 or (not source.table.has_header and len(source.table.names) == 3 and free):
        return (words or free)[0]
    labels = [source.table.label(column) for column in (words or free)[:1000]]
    raise AmbiguousFile("It is not clear which column names the curves.", "id", labels)


def _time_column(source: Source, used: Sequence[int | None]) -> int:
    if source.options.time:
        return source.table.find(source.options.time[0], "time")
    candidates = source.columns(Kind.CLOCK, used) + source.columns(Kind.NUMBER, used)
    named = [column for column in candidates if names.AXIS.names(source.table.names[column])]
    if (
        len(named) == 1
        or len(candidates) == 1
        or (len(candidates) == 2 and not source.table.has_header)
    ):
        return (named or candidates)[0]
    labels = [source.table.label(column) for column in (named or candidates)[:1000]]
    raise AmbiguousFile("It is not clear which column holds the times.", "time", labels)


def _groups(source: Source, column: int | None, rows: Mask, curves: Ints) -> list[str | None]:
    if column is None:
        return [None] * (int(curves.max()) + 1)
    texts, places = source.table.column(column).take(np.flatnonzero(rows)).encode()
    firsts = places[np.unique(curves, return_index=True)[1]]
    if (differs := firsts[curves] != places).any():
        row = int(np.flatnonzero(rows)[differs.argmax()])
        earlier = quoted(texts[firsts[curves[differs.argmax()]]])
        raise UnreadableFile(
            f"{source.describe(column, row)} is not the group of that curve's first row, "
            f"{earlier}; a curve has one group."
        )
    return [read_label(texts[place]) for place in firsts]
