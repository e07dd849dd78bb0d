"""The way in for a fleet: bytes and options to one sensor's readings after another."""

import posixpath
import re
import zipfile
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

import pyarrow as pa

from curvecast_server.errors import ServiceError
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.contents import Contents, SeriesContents
from curvecast_server.imports.reader.errors import (
    AmbiguousFile,
    NothingMeasured,
    NotInFile,
    UnreadableFile,
    quoted,
)
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats import unpacking
from curvecast_server.imports.reader.formats.parquet import PARQUET_MARK, Parquet
from curvecast_server.imports.reader.formats.payload import Payload
from curvecast_server.imports.reader.layouts.series import read_covariates_alone
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.layouts.timeline import Timeline, find_timeline, required
from curvecast_server.imports.reader.options import FleetLayout, ReadOptions
from curvecast_server.imports.reader.read import open_unpacked
from curvecast_server.imports.reader.sensors import regrouping
from curvecast_server.imports.reader.sensors.dividing import (
    Share,
    divide_columns,
    divide_rows,
    read_share,
    unmeasured,
    with_columns,
)
from curvecast_server.imports.reader.sensors.labelling import JOINT, find_label_column
from curvecast_server.imports.reader.table import Table
from curvecast_server.imports.scratch import scratch_file

_ENDINGS = re.compile(
    r"(?i)(?<=.)(\.(csv|tsv|txt|dat|xlsx?|jsonl?|ndjson|parquet))?(\.(gz|bz2|xz))?$"
)
_Opener: TypeAlias = Callable[[ReadOptions, Findings], Table | Contents]


@dataclass(frozen=True)
class _Part:
    """A table of the file. In a zip it has a `name`, and the `label` that follows from that."""

    open: _Opener
    name: str = ""
    label: str = ""


@dataclass
class SensorReader:
    """Reads one file. `admit` sees labels as soon as they are known, and may refuse them.

    Attributes:
        layout: as it was given, and after reading as it was found.
        columns: those that held the labels.
        findings: one for each table that was read, with what is not about one sensor.
        shared: the covariates of each wide table, with no readings.
    """

    options: ReadOptions
    layout: FleetLayout | None
    admit: Callable[[Collection[str]], None]
    columns: Sequence[str] = ()
    findings: list[Findings] = field(default_factory=list)
    shared: list[SeriesContents] = field(default_factory=list)

    def read(self, data: Payload) -> Iterator[Share]:
        """Yield each sensor's share. One that is in several files of a zip has several.

        Raises:
            UnreadableFile, AmbiguousFile, FileTooLarge: each names the cause and what to do.
        """
        limits.BYTES.check(data.size)
        with self._parts(data) as parts:
            if self.layout is None and len(parts) > 1 and not self.options.sensor:
                self.layout = "files"
            if self.layout == "files" and not parts[0].name:
                raise UnreadableFile("`layout=files` is for a zip, and this file is none.")
            waiting = []
            for part in parts:
                try:
                    yield from self._read(part, self.options, is_whole=len(parts) == 1)
                except AmbiguousFile as question:
                    if question.option != "dayfirst" or len(parts) == 1:
                        raise
                    waiting.append(part)
            # A short file may not show the order of day and month, which the others agree on.
            orders = {one.dayfirst for one in self.findings} - {None}
            options = replace(self.options, dayfirst=orders.pop() if len(orders) == 1 else None)
            for part in waiting:
                yield from self._read(part, options, is_whole=False)

    @contextmanager
    def _parts(self, data: Payload) -> Iterator[list[_Part]]:
        if is_parquet := data.head.startswith(PARQUET_MARK):
            data = Payload(data.read())  # It is packed, and all that open it share this copy.
        if data.head.startswith(unpacking.ZIP_MARK) and (members := self._members(data)):
            yield members
        elif is_parquet and (columns := self._of_long(file := Parquet(data.read()))):
            with scratch_file() as scratch:
                loaders = regrouping.regroup(file, columns, scratch, self.admit)
                yield [_Part(partial(_open_regrouped, load)) for load in loaders]
        else:
            yield [_Part(partial(_open, data))]

    def _members(self, data: Payload) -> list[_Part]:
        """Return a zip's files. A label is a path without its ending and the folder of all."""
        with unpacking.damage_refused():
            archive = zipfile.ZipFile(data.file)
        names = unpacking.files_in(archive)
        limits.FLEET_FILES.check(len(names))
        limits.FLEET_BYTES.check(sum(one.file_size for one in archive.infolist()))
        folder = posixpath.commonprefix(names).rfind("/") + 1
        labels = {name: _ENDINGS.sub("", name[folder:], count=1) for name in sorted(names)}
        if chosen := [x for x in names if f"{self.options.sheet or ''}/".startswith(f"{x}/")]:
            return [_Part(partial(_open, data), chosen[0], labels[chosen[0]])]
        opener = _Members(archive).open
        return [_Part(partial(opener, name), name, label) for name, label in labels.items()]

    def _of_long(self, file: Parquet) -> list[int]:
        """Return the columns of labels, if the table is long and too large to be read at once."""
        if file.rows <= regrouping.MOST_ROWS_WHOLE or self.layout in ("wide", "files"):
            return []
        head = file.table_of([next(file.batches(regrouping.batch_rows(file)))])
        source = Source.of(head, self.options, Findings(), is_whole=False)
        source = replace(source, table=head)  # The filters may leave none of these rows.
        columns, timeline = self._label_columns(source)
        if columns:
            self.options = with_columns(source, timeline, columns)[0].options
        return columns

    def _label_columns(self, source: Source) -> tuple[list[int], Timeline]:
        columns = [source.table.find(name, "sensor") for name in source.options.sensor or ()]
        timeline = required(source, find_timeline(replace(source, spent=source.spent | {*columns})))
        if not columns and self.layout not in ("wide", "files"):
            found = find_label_column(source, timeline, self.layout)
            columns = [] if found is None else [found]
        return columns, timeline

    def _read(self, part: _Part, options: ReadOptions, *, is_whole: bool) -> Iterator[Share]:
        findings = Findings()
        try:
            found = part.open(options, findings)
            if isinstance(found, Table):
                source = Source.of(found, options, findings, is_whole=is_whole)
                yield from self._divide(part, source) if len(source.table) else ()
            elif isinstance(found, SeriesContents) and part.name:
                self.layout = self.layout or "files"
                share = Share(part.label, found, Findings())
                yield (
                    share
                    if len(found.values) or found.covariates
                    else unmeasured(part.label, Findings())
                )
            else:
                raise UnreadableFile("The JSON holds one collection; import it into a collection.")
        except ServiceError as refusal:
            if isinstance(refusal, NothingMeasured) and self.layout == "files":
                yield unmeasured(part.label, Findings())
                return
            if part.name:
                refusal.args = (f"In {quoted(part.name)}: {refusal}",)
            raise
        self.findings.append(findings)
        pa.default_memory_pool().release_unused()

    def _divide(self, part: _Part, source: Source) -> Iterator[Share]:
        try:
            columns, timeline = self._label_columns(source)
        except AmbiguousFile as question:
            if not (part.name and question.option == "layout"):
                raise
            self.layout = "files"  # The only file of a zip is one sensor's.
            columns, timeline = self._label_columns(source)
        if self.layout == "files" and not columns:
            try:
                yield read_share(part.label, source, timeline)
            except AmbiguousFile as question:
                if question.option == "value":
                    question.args = (f"{question} If they are sensors, pass `layout=wide`.",)
                raise
        elif self.layout == "wide" or not columns:
            self.layout = "wide"
            yield from divide_columns(source, timeline, self.admit)
            if source.covariates:
                self.shared.append(read_covariates_alone(source, timeline))
        else:
            self.layout = self.layout or "long"
            self.columns = [source.table.label(column) for column in columns]
            prefix = part.label + JOINT if self.layout == "files" else ""
            for share in divide_rows(source, timeline, columns, self.admit):
                yield replace(share, label=prefix + share.label)


def _open(data: Payload, options: ReadOptions, findings: Findings) -> Table | Contents:
    return open_unpacked(unpacking.unpack(data, options.sheet, findings), options, findings)


@dataclass
class _Members:
    """A zip's files. Each may be packed once more, so their sizes are only known as they open."""

    archive: zipfile.ZipFile
    unpacked_bytes: int = 0

    def open(self, name: str, options: ReadOptions, findings: Findings) -> Table | Contents:
        data = unpacking.unpack(unpacking.unzipped(self.archive, name), options.sheet, findings)
        self.unpacked_bytes += data.size
        limits.FLEET_BYTES.check(self.unpacked_bytes)
        found = open_unpacked(data, options, findings)
        if options.sheet and not findings.sheet:
            cause = f"{quoted(options.sheet)} is neither a sheet of it nor a file of the zip."
            raise NotInFile(cause, "sheet", unpacking.files_in(self.archive))
        findings.compression = "zip"
        return found


def _open_regrouped(load: Callable[[], Table], _: ReadOptions, findings: Findings) -> Table:
    table = load()
    findings.format, findings.rows_read = "parquet", len(table)
    return table
