"""All sensors' forecasts as one table. Only one sensor's rows are in memory at a time."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import orjson
import pyarrow as pa
import pyarrow.parquet as pq

from curvecast.options import BandName
from curvecast_server.fleets.schemas import FleetForecastQuery, SensorError
from curvecast_server.imports.reader.cells.labels import escape
from curvecast_server.predictions.tables import Rows, rows_of, to_columns, to_csv
from curvecast_server.storage.fleets import StoredSensor
from curvecast_server.web.responses import to_json

_FIRST_COLUMNS = ("sensor", "time", "observed", "point")
_TYPES = {"sensor": pa.string(), "time": pa.string(), "closed": pa.bool_(), "error": pa.string()}


def fleet_table(
    sensors: Sequence[StoredSensor],
    answers: Sequence[bytes | SensorError],
    query: FleetForecastQuery,
) -> bytes:
    """Write a row for each sensor and grid point, and one with its `error` for a sensor without."""
    labels = (escape(one.label) if query.format == "csv" else one.label for one in sensors)
    tables = [_columns(answer, query.band or "forecast") for answer in answers]
    parts = (
        [{"sensor": label, **row} for row in rows_of(columns)]
        for label, columns in zip(labels, tables, strict=True)
    )
    if query.format == "rows":
        return b"[%s]" % b",".join(to_json(rows)[1:-1] for rows in parts)
    found = dict.fromkeys(chain(_FIRST_COLUMNS, *tables))
    names = [*(name for name in found if name != "error"), "error"]
    if query.format == "csv":
        return to_csv(chain.from_iterable(parts), names).encode()
    return _parquet(parts, names)


def _columns(answer: bytes | SensorError, band: BandName) -> dict[str, Any]:
    if isinstance(answer, SensorError):
        return {"error": [answer.code]}
    return to_columns(orjson.loads(answer), band)


def _parquet(parts: Iterable[Rows], names: Sequence[str]) -> bytes:
    schema = pa.schema((name, _TYPES.get(name, pa.float64())) for name in names)
    batches = [pa.RecordBatch.from_pylist(rows, schema) for rows in parts]
    table, file = pa.Table.from_batches(batches, schema), pa.BufferOutputStream()
    pq.write_table(table.set_column(1, "time", table["time"].cast(pa.timestamp("ms", "UTC"))), file)
    return bytes(file.getvalue())
