"""Screening the period that is under way, at every reading."""

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.periods import Periods
from curvecast.series.screening.codes import as_read
from curvecast.series.screening.findings import Finding, Reporter
from curvecast.series.screening.norms import Norms
from curvecast.series.screening.spacing import current_change, suspects_change
from curvecast.series.screening.track import Track
from curvecast.series.spec import SeriesSpec


@np.errstate(all="ignore")
def screen_current(
    norms: Norms, spec: SeriesSpec, start: np.datetime64, values: Floats, counts: Ints
) -> tuple[Mask, tuple[Finding, ...]]:
    """Return which of the values (T,) of the period at `start` are faulty, and the findings.

    A slot that is not yet seen is NaN. A few cheap tests clear nearly every sound period.
    """
    seen = values[values == values]
    if not len(seen) or not (
        norms.spikes.suspects(seen)
        or norms.codes.suspects(seen)
        or norms.stuck.suspects(seen)
        or norms.outages.suspects(values, start)
        or suspects_change(norms.rate, counts)
    ):
        return np.zeros(len(values), bool), ()

    reporter = Reporter(
        Periods(np.array([start], "datetime64[D]"), values[None], counts[None]), spec
    )
    left = values.astype(np.float64)
    coded = norms.codes.judge(Track.of(as_read(left, counts, spec)))
    left[coded.faulty] = np.nan
    out = norms.outages.judge(Track.of(left), start)
    left[out.faulty] = np.nan
    held = norms.stuck.judge(Track.of(left))
    left[held.faulty] = np.nan
    wild = norms.spikes.judge(Track.of(left))
    left[wild.faulty] = np.nan

    findings = reporter.faults(no_data_code=coded, outage=out, stuck=held, spike=wild)
    findings += current_change(reporter, norms.rate, left, norms.spikes.profile)
    faulty = np.isnan(left) & ~np.isnan(values)
    return faulty, tuple(sorted(findings, key=lambda finding: finding.start))
