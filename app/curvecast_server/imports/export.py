"""A collection as a file that imports again unchanged."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np

from curvecast.series import Stamps
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.covariates.columns import TimedColumn, aligned
from curvecast_server.errors import InvalidRequest
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.labels import escape
from curvecast_server.imports.reader.documents import EXPORT_FORMAT, EXPORT_VERSION
from curvecast_server.imports.reader.names import COVARIATE_PREFIX
from curvecast_server.imports.schemas import ExportFormat
from curvecast_server.storage import Snapshot, Store, StoredCurve
from curvecast_server.web.responses import to_json

_READINGS_AT_ONCE = 50_000


def export_collection(store: Store, name: str, file_format: ExportFormat, file: IO[bytes]) -> None:
    """Write the collection as it is at one moment."""
    with store.read(name) as snapshot:
        settings = CollectionSettings.stored(snapshot.collection.settings)
        if file_format == "json":
            parts = _json(snapshot, settings)
        elif _has_times(snapshot, settings):
            parts = _csv_of_series(snapshot, settings)
        else:
            parts = _csv_of_curves(snapshot, settings.grid or [])
        file.writelines(parts)


def _has_times(snapshot: Snapshot, settings: CollectionSettings) -> bool:
    """Covariates may come before the first readings, which make a collection a series."""
    return settings.is_series or bool(snapshot.covariates.in_force())


def _json(snapshot: Snapshot, settings: CollectionSettings) -> Iterator[bytes]:
    head = {
        "format": EXPORT_FORMAT,
        "format_version": EXPORT_VERSION,
        "settings": settings.model_dump(),
    }
    yield to_json(head)[:-1] + b',\n"curves":'
    yield from _json_list([curve] for curve in snapshot.curves())
    if _has_times(snapshot, settings):
        yield b',\n"readings":'
        yield from _json_column(TimedColumn.stored(snapshot.readings(), None))
        if covariates := _covariates(snapshot):
            for place, (name, column) in enumerate(covariates.items()):
                yield (b",\n" if place else b',\n"covariates":{') + to_json(name) + b":"
                yield from _json_column(column)
            yield b"}"
    yield b"}\n"


def _json_column(column: TimedColumn) -> Iterator[bytes]:
    parts = [column[rows] for rows in _in_parts(len(column.stamps))]
    yield b'{"times":'
    yield from _json_list(part.stamps.to_text() for part in parts)
    yield b',\n"values":'
    yield from _json_list(part.values if part.labels is None else part.cells() for part in parts)
    yield b"}"


def _json_list(parts: Iterable[Any]) -> Iterator[bytes]:
    yield b"["
    for place, part in enumerate(parts):
        yield (b",\n" if place else b"") + to_json(part)[1:-1]
    yield b"]"


def _in_parts(rows: int) -> Iterator[slice]:
    return (slice(start, start + _READINGS_AT_ONCE) for start in range(0, rows, _READINGS_AT_ONCE))


def _covariates(snapshot: Snapshot) -> dict[str, TimedColumn]:
    """A sensor's include its fleet's, without which the file would give other forecasts."""
    stored = snapshot.covariates
    return {
        name: TimedColumn.stored(stored.values(covariate), covariate.labels).with_first_passes()
        for name, covariate in stored.in_force().items()
    }


def _csv_of_series(snapshot: Snapshot, settings: CollectionSettings) -> Iterator[bytes]:
    covariates, readings = _covariates(snapshot), TimedColumn.stored(snapshot.readings(), None)
    names = [COVARIATE_PREFIX + escape(name) for name in covariates]
    yield _csv([("end_time" if settings.stamps == "end" else "time", "value", *names)])
    columns = _side_by_side(readings, covariates, settings.timezone) if covariates else [readings]
    stamps = columns[0].stamps
    for rows in _in_parts(len(stamps)):
        cells = (_escaped(column[rows]).cells() for column in columns)
        yield _csv(zip(stamps[rows].to_text(), *cells, strict=True))


def _side_by_side(
    readings: TimedColumn, covariates: Mapping[str, TimedColumn], timezone: str | None
) -> list[TimedColumn]:
    """Put covariates in the row of the first reading at their moment, or else in their own."""
    stamps, table = aligned(covariates, timezone)
    read, moments = readings.stamps.identities(timezone), stamps.identities(timezone)
    is_apart = ~np.isin(moments, read)
    every = Stamps.join([readings.stamps, stamps[is_apart]])
    known, firsts = np.unique(np.append(read, moments[is_apart]), return_index=True)
    order = np.lexsort((every.offsets, every.clock))
    ordered, columns = every[order], []
    placed = [(column, firsts[known.searchsorted(moments)]) for column in table.values()]
    for column, rows in [(readings, np.arange(len(read))), *placed]:
        values = np.full(len(every), np.nan)
        values[rows] = column.values
        columns.append(TimedColumn(ordered, values[order], column.labels))
    return columns


def _escaped(column: TimedColumn) -> TimedColumn:
    labels = column.labels and tuple(escape(label, typed=True) for label in column.labels)
    return replace(column, labels=labels)


def _csv_of_curves(snapshot: Snapshot, grid: list[float]) -> Iterator[bytes]:
    names = sorted({name for curve in snapshot.curves() for name in curve.covariates})
    if len(names) * snapshot.count_curves() > limits.CELLS.most:
        raise InvalidRequest(
            f"The curves have {len(names):,} different covariates, too many for a table; "
            "export them as JSON."
        )
    yield _csv([["id", "group", *(COVARIATE_PREFIX + escape(name) for name in names), *grid]])
    for curve in snapshot.curves():
        values = ["" if np.isnan(value) else value for value in curve.values.tolist()]
        covariates = [_covariate(curve, name) for name in names]
        yield _csv([[escape(curve.id), escape(curve.group or ""), *covariates, *values]])


def _covariate(curve: StoredCurve, name: str) -> str | float:
    value = curve.covariates.get(name, "")
    if isinstance(value, list):  # A cell cannot hold a curve.
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return escape(value, typed=True) if isinstance(value, str) else value


def _csv(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
