"""The table inside a JSON document: records, columns, rows, or any of pandas' orientations."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from typing import Any

import numpy as np

from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import Kind, kind_of
from curvecast_server.imports.reader.errors import AmbiguousFile, NotInFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.boxed import cells_of, rows_of
from curvecast_server.imports.reader.formats.table_search import find_table
from curvecast_server.imports.reader.options import ReadOptions
from curvecast_server.imports.reader.table import Cells, Table

Columns = Mapping[str, Sequence[Any]]

_LONGEST_PATH = 200
"""A path is written out for each name below it."""


def table_in(document: Any, options: ReadOptions, findings: Findings) -> Table:
    """Find the document's table; of several, the option `sheet` names one by its path."""
    is_list_of_times = isinstance(document, list) and set(map(type, document)) == {str}
    found = dict(_tables([{"time": x} for x in document] if is_list_of_times else document, ""))
    if not found:
        raise UnreadableFile(
            'The JSON holds no table. Send records, [{"time": ..., "value": ...}, ...], '
            'or columns, {"time": [...], "value": [...]}.'
        )
    if options.sheet is not None and options.sheet not in found:
        raise NotInFile(f"The JSON has no table at {quoted(options.sheet)}.", "sheet", list(found))
    path = options.sheet or _main_path(found)
    findings.sheet = path or None
    table = found[path]
    if isinstance(table, list):
        return find_table(rows_of(table), options, findings)
    return columns_table(table, findings)


def columns_table(columns: Columns, findings: Findings) -> Table:
    """Hold lists of equal length as a table."""
    limits.COLUMNS.check(len(columns))
    names = cells_of(list(columns)).texts.to_pylist()
    lists = list(columns.values())
    rows = np.arange(len(lists[0]))
    findings.rows_read = len(rows)

    @cache
    def cells(column: int) -> Cells:
        return cells_of(lists[column])

    return Table(names, lambda column, some: cells(column).take(some), rows, rows + 1)


def _main_path(found: Mapping[str, Columns | list[Any]]) -> str:
    """Pass over the lists of links or fields that often come beside the data."""
    with_figures = [path for path, table in found.items() if _has_figures(table)] or list(found)
    # A table of days comes before the hours that they hold.
    outer = {path for path in with_figures if isinstance(found[path], dict)}
    with_figures = [x for x in with_figures if not x or x.rpartition(".")[0] not in outer]
    if len(with_figures) > 1:
        raise AmbiguousFile("The JSON holds several tables.", "sheet", with_figures)
    return with_figures[0]


def _has_figures(table: Columns | list[Any]) -> bool:
    lists = table if isinstance(table, list) else table.values()
    figures = (Kind.NUMBER, Kind.DATE)
    return (
        sum(any(kind_of(str(x)) in figures for x in part[1:20]) for part in islice(lists, 200)) > 1
    )


def _tables(node: Any, path: str) -> Iterator[tuple[str, Columns | list[Any]]]:
    if isinstance(node, list) and len(node) == 1 and (inner := list(_tables(node[0], path))):
        yield from inner
    elif isinstance(node, list) and _wraps_tables(node):
        yield from _wrapped_tables(node, path)
    elif table := _as_table(node):
        yield path, table
    elif isinstance(node, dict):
        for key, child in node.items():
            yield from _tables(child, (f"{path}.{key}" if path else key)[-_LONGEST_PATH:])


def _wraps_tables(items: list[Any]) -> bool:
    """Whether a list's items, such as one for each variable, hold tables of their own."""
    if set(map(type, items)) == {list}:
        return all(item and isinstance(item[0], dict) for item in items)
    if set(map(type, items)) != {dict}:
        return False
    with suppress(UnreadableFile):
        inner = [table for item in items[:5] for _, table in _tables(item, "")]
        if inner := list(filter(_has_figures, inner)):
            return any(map(_has_dates, inner)) or not _has_figures(_columns_of(items[:20]))
    return False


def _wrapped_tables(items: list[Any], path: str) -> Iterator[tuple[str, Columns | list[Any]]]:
    """Yield each item's tables. Items that are days are a table, and so are their lists joined."""
    keys = _keys(items)
    is_dated = (
        len(items) > 20 and isinstance(items[0], dict) and _has_dates(_columns_of(items[:20]))
    )
    if not is_dated and kind_of(keys[0]) is not Kind.DATE:
        for key, item in zip(keys, items, strict=True):
            yield from _tables(item, f"{path}.{key}" if path else key)
        return
    yield path, _columns_of(items)
    lists = [name for name, field in items[0].items() if isinstance(field, list)]
    for name in lists:
        rows = [row for item in items if isinstance(item.get(name), list) for row in item[name]]
        if table := _as_table(rows):
            yield f"{path}.{name}" if path else name, table


def _has_dates(table: Columns | list[Any]) -> bool:
    lists = table if isinstance(table, list) else table.values()
    return sum(kind_of(str(x)) is Kind.DATE for part in islice(lists, 200) for x in part[:20]) > 2


def _keys(items: list[Any]) -> list[str]:
    """Name records by their first field of text that differs in all, or else by position."""
    fields = [dict(_flattened(item, "")) if isinstance(item, dict) else {} for item in items]
    for name in fields[0]:
        keys = [x for one in fields if isinstance(x := one.get(name), str) and 0 < len(x) <= 60]
        if len(set(keys)) == len(items):
            return keys
    return [str(place) for place in range(1, len(items) + 1)]


def _as_table(node: Any) -> Columns | list[Any] | None:
    if isinstance(node, list):
        if node and all(isinstance(item, dict) for item in node):
            return _columns_of(node)
        return node if all(isinstance(item, list) for item in node) else None
    if not isinstance(node, dict) or not node:
        return None
    match node:
        case {"columns": list(names), "data": [list(), *_] as rows} if _as_table(rows):
            index = node.get("index")
            if isinstance(index, list) and len(index) == len(rows):
                return [
                    ["index", *names],
                    *([key, *row] for key, row in zip(index, rows, strict=True)),
                ]
            return [names, *rows]
    if all(_is_key_of_row(key) for key in islice(node, 20)):
        records = (row if isinstance(row, dict) else {"value": row} for row in node.values())
        return _columns_of([{"index": key, **row} for key, row in zip(node, records, strict=True)])
    if all(
        isinstance(part, dict) and part and _is_key_of_row(next(iter(part)))
        for part in node.values()
    ):
        keys = list(dict.fromkeys(chain.from_iterable(node.values())))
        limits.BOXED_CELLS.check(len(keys) * len(node))
        return {"index": keys} | {
            name: [part.get(key) for key in keys] for name, part in node.items()
        }
    lists = {
        name: part
        for name, part in node.items()
        if isinstance(part, list) and part and not isinstance(part[0], dict | list)
    }
    lengths = {len(part) for part in lists.values()}
    if len(lists) > 1 and len(lengths) > 1 and len(lists) == len(node):
        sizes = ", ".join(
            f"{quoted(name)} has {len(part)}" for name, part in islice(lists.items(), 5)
        )
        raise UnreadableFile(f"The JSON's lists differ in length: {sizes}.")
    return lists if len(lists) > 1 and len(lengths) == 1 else None


def _is_key_of_row(key: str) -> bool:
    return kind_of(key) in (Kind.NUMBER, Kind.DATE)


def _columns_of(records: list[dict[str, Any]]) -> Columns:
    if any(isinstance(field, dict) for field in records[0].values()):
        records = [dict(_flattened(record, "")) for record in records]
    names = list(dict.fromkeys(chain.from_iterable(records)))
    limits.BOXED_CELLS.check(len(names) * len(records))
    return {name: [record.get(name) for record in records] for name in names}


def _flattened(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, field in record.items():
        if isinstance(field, dict):
            yield from _flattened(field, f"{prefix}{name}."[-_LONGEST_PATH:])
        else:
            yield prefix + name, field
