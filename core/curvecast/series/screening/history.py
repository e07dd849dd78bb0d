"""Screening the finished periods of a series."""

from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.series.periods import Periods
from curvecast.series.screening.codes import as_read, find_codes
from curvecast.series.screening.findings import Finding, Reporter
from curvecast.series.screening.levels import find_level_shifts
from curvecast.series.screening.norms import Norms
from curvecast.series.screening.outages import find_outages
from curvecast.series.screening.spacing import find_spacing_changes
from curvecast.series.screening.spikes import find_spikes
from curvecast.series.screening.stuck import find_stuck
from curvecast.series.screening.track import Track, column_quantiles
from curvecast.series.spec import SeriesSpec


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


# Values may be of any size, and a comparison with what overflowed or is undefined finds nothing.
@np.errstate(all="ignore")
def screen(periods: Periods, spec: SeriesSpec) -> Screening:
    """Find the faults of finished periods. Each detector sees what those before it left."""
    reporter, table = Reporter(periods, spec), np.array(periods.values, np.float64, order="C")
    flat = table.ravel()

    coded, codes = find_codes(Track.of(as_read(table, periods.counts, spec)))
    flat[coded.faulty] = np.nan
    changes, rate = find_spacing_changes(reporter, table)
    out, outages = find_outages(table, periods.starts, spec)
    flat[out.faulty] = np.nan
    held, stuck = find_stuck(Track.of(table))
    flat[held.faulty] = np.nan
    (profile,) = column_quantiles(table, 0.5)
    wild, spikes = find_spikes(Track.of(table), profile)
    flat[wild.faulty] = np.nan

    findings = changes + find_level_shifts(reporter, table, profile)
    findings += reporter.faults(no_data_code=coded, outage=out, stuck=held, spike=wild)
    return Screening(
        faulty=np.isnan(table) & ~np.isnan(periods.values),
        values=table,
        findings=tuple(sorted(findings, key=lambda finding: finding.start)),
        norms=Norms(codes, outages, stuck, spikes, rate),
    )
