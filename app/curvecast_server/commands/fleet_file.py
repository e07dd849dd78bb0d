"""A file of many sensors as a fleet with no server, and what its commands print alike."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.cells import cell_len

from curvecast.results.prediction import Notice
from curvecast_server.commands.terminal import OnStage, opened, temporary_runtime, warn
from curvecast_server.errors import InvalidRequest
from curvecast_server.fleets.importing.schemas import FleetImportQuery, FleetImportReport
from curvecast_server.fleets.importing.service import import_fleet
from curvecast_server.fleets.labels import chosen
from curvecast_server.imports.reader.cells.labels import escape
from curvecast_server.imports.reader.errors import listed, quoted
from curvecast_server.imports.schemas import checked
from curvecast_server.predictions.tables import Rows, to_csv
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import FleetTable, StoredSensor

FILE_FLEET = "file"
LISTED_SENSORS = 30

_LABEL_WIDTH = 40


@dataclass(frozen=True)
class FileFleet:
    """The fleet FILE_FLEET, and those of its `sensors` that were picked."""

    runtime: Runtime
    report: FleetImportReport
    sensors: Sequence[StoredSensor]


@dataclass(frozen=True)
class Remark:
    """A warning or an error about one sensor."""

    sensor: str
    code: str
    message: str


@contextmanager
def file_as_fleet(
    path: Path,
    options: Mapping[str, Any],
    only: Sequence[str],
    on_stage: OnStage,
    if_several: str | None,
) -> Iterator[FileFleet]:
    """Import a file into a service that lasts for one command.

    Args:
        if_several: the refusal, if what was asked for needs `only` to name one sensor.
    """
    if if_several and len(only) != 1:
        raise InvalidRequest(if_several)
    query = checked(FleetImportQuery, options)
    with temporary_runtime() as runtime:
        with opened(path) as file:
            report = import_fleet(runtime, FILE_FLEET, file, query, on_stage)
        every = FleetTable(runtime.store.database).sensors(FILE_FLEET)
        sensors = _picked(every, only)
        if if_several and len(sensors) > 1:
            raise InvalidRequest(if_several)
        yield FileFleet(runtime, report, sensors)


def _picked(every: Sequence[StoredSensor], only: Sequence[str]) -> Sequence[StoredSensor]:
    for text in only:
        try:
            chosen(every, [text])
        except InvalidRequest:
            known = listed((sensor.label for sensor in every), most=10)
            raise InvalidRequest(
                f"--only {quoted(text)} names a sensor that has no readings in the file. "
                f"It has {known}."
            ) from None
    return chosen(every, only)


def remarks(label: str, notices: Iterable[Notice]) -> list[Remark]:
    """Return the warnings of a sensor's result."""
    return [Remark(label, notice.code, notice.message) for notice in notices]


def tell(fleet: FileFleet, warnings: Iterable[Remark], errors: Sequence[Remark]) -> None:
    """Print one warning for each cause, however many sensors share it.

    Raises:
        InvalidRequest: if every sensor has an error.
    """
    is_whole = len(fleet.sensors) == fleet.report.sensors_read
    picked = {sensor.label for sensor in fleet.sensors}
    warnings = list(warnings)
    told = {(remark.code, remark.sensor) for remark in warnings}
    for notice in fleet.report.warnings:
        is_repeat = notice.count == 1 and (notice.code, notice.sensors[0]) in told
        # The message is about the first of its sensors.
        if not is_repeat and (is_whole or not notice.sensors or notice.sensors[0] in picked):
            warn(notice.message)
    if len(errors) == len(fleet.sensors):
        raise InvalidRequest(" ".join(_merged(errors)))
    for message in (*_merged(warnings), *_merged(errors, " has no result")):
        warn(message)


def _merged(remarks: Iterable[Remark], verdict: str = "") -> Iterator[str]:
    by_code: dict[str, dict[str, Remark]] = {}
    for remark in remarks:
        by_code.setdefault(remark.code, {}).setdefault(remark.sensor, remark)
    for first, *others in (each.values() for each in by_code.values()):
        more = f" (and {len(others):,} more)" if others else ""
        yield f"Sensor {quoted(first.sensor)}{more}{verdict}: {first.message}"


def heading(count: int, errors: Sequence[Remark]) -> str:
    """Count the sensors, and name the first few that have no result."""
    text = f"{count:,} sensor{'s' * (count != 1)}"
    if not errors:
        return text
    return f"{text}; no result for {listed((error.sensor for error in errors), most=5)}"


def sensors_as_csv(tables: Mapping[str, Rows]) -> str:
    """Join the sensors' rows, with `sensor` first and `error` last as the service has them."""
    rows = [{"sensor": escape(label), **row} for label, own in tables.items() for row in own]
    names = dict.fromkeys(name for row in rows for name in row if name != "error")
    return to_csv(rows, [*names, "error"])


def shown(label: str) -> str:
    """Write a label that cannot steer a terminal. Both ends of a long one are kept."""
    text = label if label.isprintable() else repr(label)
    half = _LABEL_WIDTH // 2
    return text if len(text) <= _LABEL_WIDTH else f"{text[: half - 1]}…{text[-half:]}"


def as_table(rows: Sequence[Mapping[str, str]]) -> Iterator[str]:
    """Yield a header and the rows, with words to the left and figures to the right."""
    columns = []
    for title in dict.fromkeys(title for row in rows for title, cell in row.items() if cell):
        cells = [title, *(row.get(title, "") for row in rows)]
        width, is_text = max(map(cell_len, cells)), title in ("sensor", "band", "notes")
        gaps = [" " * (width - cell_len(cell)) for cell in cells]
        columns.append([c + g if is_text else g + c for c, g in zip(cells, gaps, strict=True)])
    return ("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def the_rest(count: int) -> Iterator[str]:
    """Say how many of `count` sensors a table leaves out."""
    if count > LISTED_SENSORS:
        yield f"And {count - LISTED_SENSORS:,} more; --format csv or json has all."
