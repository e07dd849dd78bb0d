"""A file's readings into a series, with the step, period and timezone that they imply."""

import numpy as np

from curvecast.errors import InvalidOption
from curvecast.series import (
    Readings,
    Stamps,
    check_timezone,
    cut_periods,
    format_step,
    infer_step,
    infer_timezone,
    without_open_slot,
)
from curvecast.series.steps import DAY
from curvecast_server.collections.editing import Editor
from curvecast_server.imports.curves import stored_curves
from curvecast_server.imports.outcome import Outcome
from curvecast_server.imports.reader.contents import SeriesContents
from curvecast_server.imports.reader.findings import Findings


def import_readings(
    editor: Editor, contents: SeriesContents, findings: Findings, *, is_empty: bool
) -> Outcome:
    """Merge the readings. Only a collection that `is_empty` takes its timezone from them."""
    step = infer_step(contents.stamps)
    if editor.settings.timezone is None and editor.settings.grid is None and not contents.settings:
        _settle_timezone(editor, contents, findings, is_empty=is_empty)
    if editor.settings.period == "year" and editor.settings.step is None and step:
        editor.configure({"step": max(step, DAY)})
    batch = Readings.of(contents.stamps, contents.values, editor.settings.timezone)
    findings.rows_merged = len(contents.values) - len(batch)
    if len(batch):
        findings.first_reading, findings.last_reading = batch.stamps[np.array([0, -1])].to_text()
    changes = editor.put_readings(batch)
    if contents.period_labels is not None:
        editor.put_curves(stored_curves(contents.period_labels))
    spec = editor.settings.spec
    if spec is None:
        return Outcome(changes)
    if step is not None and step != spec.step:
        effect = (
            "readings that share a slot are averaged" if step < spec.step else "slots stay empty"
        )
        findings.warn(
            "step_differs",
            f"The file's readings are about {format_step(step)} apart and the series' step is "
            f"{format_step(spec.step)}, so {effect}.",
        )
    periods = without_open_slot(cut_periods(batch, spec), spec)
    ids, done = periods.ids, int(periods.finished.sum())
    return Outcome.of(
        changes, ids[:done], periods.values[:done], spec.grid, next(iter(ids[done:]), None)
    )


def _settle_timezone(
    editor: Editor, contents: SeriesContents, findings: Findings, *, is_empty: bool
) -> None:
    if not contents.stamps.has_offset.any():
        return
    zone = (
        _stated_zone(contents) or infer_timezone(_in_order(contents.stamps)) if is_empty else None
    )
    if zone is not None:
        editor.configure({"timezone": zone})
    clock = f"in the timezone {zone}, which fits them" if zone else "on the clock that each shows"
    findings.warn(
        "timezone_assumed",
        f"The timestamps have offsets from UTC, and periods are cut {clock}. To follow the local "
        "clock and its holidays, pass `timezone`, such as Europe/Paris.",
    )


def _stated_zone(contents: SeriesContents) -> str | None:
    try:
        return check_timezone(contents.timezone or "")
    except InvalidOption:
        return None


def _in_order(stamps: Stamps) -> Stamps:
    return stamps[np.argsort(stamps.clock, kind="stable")]
