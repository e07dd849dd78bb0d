"""How a file's periods will fare once they are screened, and what their values ask for."""

from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Mask
from curvecast.series import (
    Periods,
    Readings,
    SeriesSpec,
    cut_periods,
    fill_gaps,
    without_open_slot,
)
from curvecast.series.absence import with_silent_periods, with_zeros
from curvecast.series.opening import Opening
from curvecast.series.screening import Finding
from curvecast_server.collections.editing import Editor
from curvecast_server.contents.loading import load_periods
from curvecast_server.contents.premature import premature_from
from curvecast_server.contents.review import Review, review
from curvecast_server.imports.outcome import Outcome
from curvecast_server.imports.reader.findings import Findings
from curvecast_server.quality.findings import of_premature
from curvecast_server.quality.notices import closed_slots_notice, summarised
from curvecast_server.storage import Changes

_PERIODS_OF_CONTEXT = 120


@dataclass(frozen=True, eq=False)
class Merged:
    """What a stored batch changed, and its own periods, which take less room than its readings."""

    changes: Changes
    periods: Periods | None = None

    @staticmethod
    def of(editor: Editor, batch: Readings, changes: Changes, findings: Findings) -> "Merged":
        """Cut the batch, but for readings that are dated far ahead."""
        spec = editor.settings.spec
        if spec is None or not len(batch := _without_premature(editor, batch, spec, findings)):
            return Merged(changes)
        return Merged(changes, without_open_slot(cut_periods(batch, spec), spec))


def assess(editor: Editor, merged: Merged, findings: Findings, *, is_new: bool) -> Outcome:
    """Judge a stored batch, among the periods before it unless the series `is_new`."""
    settings, spec = editor.settings, editor.settings.spec
    changes, own = merged.changes, merged.periods
    if spec is None or own is None:
        return Outcome(changes)
    last, stop = own.starts[-1], spec.shift(own.starts[-1])
    if is_new:
        around = with_silent_periods(own, spec)
    else:
        first = spec.shift(own.starts[0], -_PERIODS_OF_CONTEXT)
        around = load_periods(editor.writer, spec, first, stop)
    opening = Opening.of(around.before(last), spec)
    is_open = opening.masks(own.starts)
    is_finished = not np.isnan(own.values[-1, np.flatnonzero(is_open[-1])[-1] :]).all()
    end = stop if is_finished else last
    slots = opening.slots(opening.next_open(end))
    kept, found = review(around.before(end), slice(None) if slots is None else slots, settings)
    faults = [one for one in found.findings if one.stop > own.starts[0] and _matters(one, found)]
    if not is_finished:
        faults += found.screen_current(with_zeros(own[-1:], spec, elapsed=0), settings)[1]
    remedies = {fault.kind: fault.options for fault in faults}
    for notice in summarised(faults, "what is learned"):
        findings.warn(notice.code, notice.message, **remedies.get(notice.code, {}))
    for advice in found.advice:
        findings.warn(advice.code, advice.message, **advice.options)
    if slots is not None:
        notice = closed_slots_notice(len(slots), spec)
        findings.warn(notice.code, notice.message)
    done = with_zeros(own.before(end), spec)
    # A year whose only readings are on 29 February has none on its grid, and is not `around`.
    is_around, dropped = np.isin(done.starts, around.starts), np.ones(done.values.shape, bool)
    rows = around.starts.searchsorted(done.starts[is_around])
    dropped[is_around] = np.isnan(kept.values[rows]) & ~np.isnan(around.values[rows])
    done = replace(done, values=np.where(dropped, np.nan, done.values))
    outcome = _under_the_gap_rule(done, is_open[: len(done)], spec, changes)
    return replace(outcome, unfinished=None if is_finished else str(last))


def _matters(finding: Finding, found: Review) -> bool:
    """A change of spacing long ago that moved no value is only listed in the series' quality."""
    return finding.kind != "spacing_change" or bool(finding.options) or finding in found.recent


def _without_premature(
    editor: Editor, batch: Readings, spec: SeriesSpec, findings: Findings
) -> Readings:
    local = batch.stamps.local(spec.timezone)
    ahead = premature_from(editor.writer, editor.settings, int(local.max(initial=0)))
    if ahead is None:
        return batch
    for notice in summarised(of_premature(batch[local >= ahead], editor.settings), "the forecast"):
        findings.warn(notice.code, notice.message)
    return batch[local < ahead] if editor.settings.screening == "auto" else batch


def _under_the_gap_rule(
    periods: Periods, is_open: Mask, spec: SeriesSpec, changes: Changes
) -> Outcome:
    """Judge each period in its own open slots."""
    usable, filled_points = np.zeros(len(periods), bool), 0
    for hours in {row.tobytes(): row for row in is_open}.values():
        alike = (is_open == hours).all(axis=1)
        filled = fill_gaps(periods.values[np.ix_(alike, hours)], spec.grid[hours])
        usable[alike], filled_points = filled.usable, filled_points + filled.filled_points
    left_out = periods.starts[~usable].astype(str).tolist()
    return Outcome(changes, int(usable.sum()), left_out, filled_points)
