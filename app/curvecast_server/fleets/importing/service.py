"""Importing a file of many sensors into a fleet, all or nothing."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import IO

from curvecast.errors import CurvecastError
from curvecast.series import infer_period, infer_step
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.errors import FleetNotFound, TooManySensors
from curvecast_server.fleets.editing import FleetEditor, edit_fleet
from curvecast_server.fleets.importing.report import Tally
from curvecast_server.fleets.importing.schemas import FleetImportQuery, FleetImportReport
from curvecast_server.fleets.importing.shelf import Shelf
from curvecast_server.fleets.labels import check_label
from curvecast_server.imports.assessment import assess
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.contents import SeriesContents
from curvecast_server.imports.reader.errors import AmbiguousFile, UnreadableFile, quoted
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.imports.reader.formats.payload import Payload
from curvecast_server.imports.reader.sensors.read import SensorReader
from curvecast_server.imports.readings import import_readings, settle
from curvecast_server.imports.scratch import scratch_file
from curvecast_server.imports.service import RollBack, warn_if_mostly_left_out
from curvecast_server.imports.stamping import settle_stamps, warn_of_restamping
from curvecast_server.runtime import Runtime
from curvecast_server.storage.fleets import FleetTable

_NO_READING = "No sensor of the file has a reading with both a time and a value."


def import_fleet(
    runtime: Runtime,
    name: str,
    data: bytes | IO[bytes],
    query: FleetImportQuery,
    on_stage: Callable[[str], object] = lambda stage: None,
) -> FleetImportReport:
    """Make the fleet if it is new, merge the file into its sensors, and report.

    The whole file is read before the fleet is locked, and one sensor is in memory at a time.
    """
    database, most, named = runtime.store.database, runtime.settings.max_sensors, query.settings()
    stored = None
    with suppress(FleetNotFound):
        stored = CollectionSettings.stored(FleetTable(database).get(name).settings)
    options = query.read_options(stored or CollectionSettings())
    reader, tally = SensorReader(options, query.layout, partial(_admit, most=most)), Tally()
    with scratch_file() as file:
        on_stage("Reading the file")
        shelf = Shelf(file)
        _fill(shelf, reader, Payload(data), is_layout_given=query.layout is not None)
        del data
        on_stage("Storing")
        with suppress(RollBack), edit_fleet(database, name, create=True) as editor:
            before = editor.writer.settings
            shelf.pass_over_unread(set(editor.writer.labels()))
            if not shelf.labels and not reader.shared:
                raise UnreadableFile(_NO_READING)
            _settle_fleet(editor, shelf, query, reader.findings[0])
            changed = _store(editor, shelf, tally, named, most)
            changed |= _share(editor, reader.shared) or editor.writer.settings != before
            if query.dry_run:
                raise RollBack
    return FleetImportReport.model_validate(
        vars(reader.findings[0])
        | editor.settings.model_dump()
        | tally.summary(reader.findings)
        | {"fleet": name, "dry_run": query.dry_run, "created": stored is None, "changed": changed}
        | {"layout": reader.layout, "sensor": reader.columns}
    )


def _admit(labels: Collection[str], most: int) -> None:
    """Spare the reading of a file that no fleet could hold."""
    if len(labels) > most:
        raise TooManySensors(sorted(labels)[most:], most, stored="Nothing")


def _fill(shelf: Shelf, reader: SensorReader, data: Payload, *, is_layout_given: bool) -> None:
    for share in reader.read(data):
        try:
            check_label(share.label)
        except ValueError as fault:
            raise UnreadableFile(f"The label {quoted(share.label)} {fault}.") from None
        shelf.put(share)
        reader.admit(shelf.labels)
        if not is_layout_given and shelf.overlaps(share.label):
            raise AmbiguousFile(
                f"Several files have readings of {quoted(share.label)} at the same times. With "
                "`files` a label begins with its file's name; with `long` later files correct "
                "earlier ones.",
                "layout",
                ["files", "long"],
            )
    if not shelf.labels and not reader.shared:
        raise UnreadableFile(_NO_READING)


def _settle_fleet(
    editor: FleetEditor, shelf: Shelf, query: FleetImportQuery, findings: Findings
) -> None:
    """Apply the options, and let a typical sensor say what they leave open."""
    if not shelf.labels:
        editor.configure(query.settings())
        return
    contents, own = shelf.typical()
    named, is_empty = query.settings(), not editor.writer.labels()
    if not is_empty:
        warn_of_restamping(editor, contents, query.stamps, findings)
    editor.configure(named)
    if is_empty or editor.settings.step is None:
        findings.unit = own.unit
        settle(editor, replace(contents, settings={}), findings, is_empty=is_empty, named=named)
    if editor.settings.step is None and (step := infer_step(contents.stamps)):
        period = editor.settings.period or infer_period(step, contents.stamps)
        editor.configure({"step": step, "period": period})


def _store(
    editor: FleetEditor, shelf: Shelf, tally: Tally, named: Collection[str], most: int
) -> bool:
    """Merge each sensor's shares, and say whether that changed any."""
    changed, zones, slots = False, Counter[str | None](), 0
    for label, sensor in editor.each_sensor(shelf.labels, most):
        is_new = sensor.writer.created
        for contents, findings in shelf.take(label):
            try:
                merged = import_readings(sensor, contents, findings, is_empty=False, named=named)
                outcome = assess(sensor, merged, findings, is_new=is_new)
            except CurvecastError as refusal:
                refusal.args = (f"For the sensor {quoted(label)}: {refusal}",)
                raise
            is_new = False
            slots += 0 if merged.periods is None else merged.periods.values.size
            limits.FLEET_SLOTS.check(slots)
            warn_if_mostly_left_out(outcome, sensor.settings, findings)
            line = tally.add(label, findings, outcome)
            line.collection, line.created = sensor.writer.collection.name, sensor.writer.created
        changed |= sensor.writer.changed
        zones[sensor.settings.timezone] += 1
    for label in sorted(shelf.unmeasured.keys() - shelf.labels):
        tally.add(label, shelf.unmeasured[label])
    zone, count = zones.most_common(1)[0] if zones else (None, 0)
    if zone and editor.settings.timezone_inferred and 2 * count > len(editor.writer.labels()):
        editor.follow_timezone(zone)
    return changed


def _share(editor: FleetEditor, tables: Sequence[SeriesContents]) -> bool:
    """Merge the covariates of wide tables, and say whether that changed any."""
    changed = False
    for table in tables:
        stamped = settle_stamps(editor, table, Findings(), is_new=False, is_named=True)
        changes = editor.put_covariates(stamped.covariates)
        changed |= bool(changes.added or changes.replaced)
    return changed
