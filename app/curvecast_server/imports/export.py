"""A collection as a file that imports again unchanged."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from curvecast.series import Readings
from curvecast_server.contents.settings import CollectionSettings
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
        elif settings.is_series:
            parts = _csv_of_readings(snapshot.readings(), settings)
        else:
            parts = _csv_of_curves(snapshot, settings.grid or [])
        file.writelines(parts)


def _json(snapshot: Snapshot, settings: CollectionSettings) -> Iterator[bytes]:
    head = {
        "format": EXPORT_FORMAT,
        "format_version": EXPORT_VERSION,
        "settings": settings.model_dump(),
    }
    yield to_json(head)[:-1] + b',\n"curves":'
    yield from _json_list([curve] for curve in snapshot.curves())
    if settings.is_series:
        readings = snapshot.readings()
        yield b',\n"readings":{"times":'
        yield from _json_list(part.stamps.to_text() for part in _in_parts(readings))
        yield b',\n"values":'
        yield from _json_list(part.values for part in _in_parts(readings))
        yield b"}"
    yield b"}\n"


def _json_list(parts: Iterable[Any]) -> Iterator[bytes]:
    yield b"["
    for place, part in enumerate(parts):
        yield (b",\n" if place else b"") + to_json(part)[1:-1]
    yield b"]"


def _in_parts(readings: Readings) -> Iterator[Readings]:
    for start in range(0, len(readings), _READINGS_AT_ONCE):
        yield readings[start : start + _READINGS_AT_ONCE]


def _csv_of_readings(readings: Readings, settings: CollectionSettings) -> Iterator[bytes]:
    yield _csv([("end_time" if settings.stamps == "end" else "time", "value")])
    for part in _in_parts(readings):
        yield _csv(zip(part.stamps.to_text(), part.values.tolist(), strict=True))


def _csv_of_curves(snapshot: Snapshot, grid: list[float]) -> Iterator[bytes]:
    names = sorted({name for curve in snapshot.curves() for name in curve.covariates})
    yield _csv([["id", "group", *(COVARIATE_PREFIX + escape(name) for name in names), *grid]])
    for curve in snapshot.curves():
        values = ["" if np.isnan(value) else value for value in curve.values.tolist()]
        covariates = [_covariate(curve, name) for name in names]
        yield _csv([[escape(curve.id), escape(curve.group or ""), *covariates, *values]])


def _covariate(curve: StoredCurve, name: str) -> str | float:
    value = curve.covariates.get(name, "")
    if isinstance(value, bool):
        return str(value).lower()
    return escape(value, typed=True) if isinstance(value, str) else value


def _csv(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
