"""From a request's body to a fleet's readings."""

import gzip
import io
import time
import zlib
from itertools import islice

import numpy as np

from curvecast.series import Stamps
from curvecast_server.collections.schemas import MAX_READINGS
from curvecast_server.errors import (
    BodyTooLarge,
    MalformedLines,
    TooManySensors,
    UnsupportedMediaType,
)
from curvecast_server.fleets.editing import edit_fleet
from curvecast_server.fleets.service import by_sensor
from curvecast_server.line_protocol.parser import Precision, parse
from curvecast_server.runtime import Runtime


def write(runtime: Runtime, fleet: str, body: bytes, encoding: str, precision: Precision) -> None:
    """Store every line, or none if one is malformed.

    Raises:
        TooManySensors: once the other sensors' readings are stored. Clients drop a batch that is
            refused, so a runaway tag would otherwise silence the whole fleet.
    """
    text = _decoded(body, encoding.strip().lower(), runtime.settings.max_json_mb << 20)
    points = list(islice(parse(text, precision, time.time_ns() // 1000), MAX_READINGS + 1))
    if len(points) > MAX_READINGS:
        raise BodyTooLarge(f"A write may have {MAX_READINGS:,} numbers; send it in parts.")
    if not points:
        return
    with edit_fleet(runtime.store.database, fleet, create=True) as editor:
        if editor.settings.aggregation != "count":  # As in InfluxDB, the last at a moment counts.
            points = list({(point.sensor, point.time): point for point in points}.values())
        clock = np.array([point.time for point in points], np.int64)
        parts = by_sensor(
            [point.sensor for point in points],
            Stamps(clock, np.zeros_like(clock)),
            np.array([point.value for point in points]),
        )
        stored = editor.put_readings(parts, runtime.settings.max_sensors)
    if stored.turned_away:
        limit = runtime.settings.max_sensors
        raise TooManySensors(stored.turned_away, limit, stored="A partial write: the rest")


def _decoded(body: bytes, encoding: str, max_bytes: int) -> str:
    if encoding not in ("", "identity", "gzip"):
        raise UnsupportedMediaType("content-encoding must be gzip or identity.")
    if encoding == "gzip":
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(body)) as file:
                body = file.read(max_bytes + 1)
        except (OSError, EOFError, zlib.error):
            raise MalformedLines("The body is not whole gzip, as its header says.") from None
        if len(body) > max_bytes:
            raise BodyTooLarge(f"A write may unpack to {max_bytes >> 20} MiB; send it in parts.")
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = body.count(b"\n", 0, error.start) + 1
        raise MalformedLines(f"unable to parse line {line}: it is not UTF-8.") from None
