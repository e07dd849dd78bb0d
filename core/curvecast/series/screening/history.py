"""Screening the finished periods of a series."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series.periods import Periods
from curvecast.series.screening.codes import as_read, find_codes
from curvecast.series.screening.findings import Finding, Reporter
from curvecast.series.screening.levels import find_level_shifts
from curvecast.series.screening.norms import Norms
from curvecast.series.screening.order import column_quantiles
from curvecast.series.screening.outages import find_outages
from curvecast.series.screening.spacing import find_spacing_changes
from curvecast.series.screening.spikes import find_spikes
from curvecast.series.screening.stuck import find_stuck
from curvecast.series.screening.track import Track, Verdict
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import DAY

_SLOTS_AT_ONCE = 1_100_000
"""Two years of minutes. The detectors need some seven times the memory of the values."""


@dataclass(frozen=True, eq=False)
class Screening:
    """What screening made of n periods.

    Attributes:
        faulty: (n, T), the slots not to learn from.
        values: (n, T), what to learn from. It is NaN where faulty, and values from before a change
            of spacing that moved the level are converted to the latest spacing.
        findings: in time order.
        norms: for `screen_current`.
    """

    faulty: Mask
    values: Floats
    findings: tuple[Finding, ...]
    norms: Norms


def screen(periods: Periods, spec: SeriesSpec) -> Screening:
    """Find the faults of finished periods. Very many are judged in equal parts, to bound memory."""
    count = -(-periods.values.size // _SLOTS_AT_ONCE)
    if count <= 1:
        return _screen(periods, spec)
    values, findings = np.empty(periods.values.shape), list[Finding]()
    for first, stop in pairwise(len(periods) * k // count for k in range(count + 1)):
        part = _screen(periods[first:stop], spec)
        values[:first] *= math.prod(finding.factor for finding in part.findings)
        values[first:stop] = part.values
        findings += part.findings
    faulty = np.isnan(values) & ~np.isnan(periods.values)
    return Screening(faulty, values, tuple(findings), part.norms)


# Values may be of any size, and a comparison with what overflowed or is undefined finds nothing.
@np.errstate(all="ignore")
def _screen(periods: Periods, spec: SeriesSpec) -> Screening:
    """Each detector sees what those before it left."""
    reporter, table = Reporter(periods, spec), np.array(periods.values, np.float64, order="C")
    track, day = Track.of(table), max(DAY // spec.step, 1)

    def drop(verdict: Verdict) -> Track:
        table.ravel()[verdict.faulty] = np.nan
        return track.without(verdict.faulty)

    coded, codes = find_codes(as_read(track, periods.counts, spec))
    track = drop(coded)
    changes, rate = find_spacing_changes(reporter, table)
    track = Track.of(table) if changes else track
    out, outages = find_outages(track, table, periods.starts, day)
    track = drop(out)
    held, stuck = find_stuck(track)
    track = drop(held)
    (profile,) = column_quantiles(table, 0.5)
    wild, spikes = find_spikes(track, profile, day)
    drop(wild)

    findings = changes + find_level_shifts(reporter, table, profile)
    findings += reporter.faults(no_data_code=coded, outage=out, stuck=held, spike=wild)
    return Screening(
        faulty=np.isnan(table) & ~np.isnan(periods.values),
        values=table,
        findings=tuple(sorted(findings, key=lambda finding: finding.start)),
        norms=Norms(codes, outages, stuck, spikes, rate),
    )
