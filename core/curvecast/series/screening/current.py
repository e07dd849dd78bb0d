"""Screening the period that is under way, at every reading."""

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.periods import Periods
from curvecast.series.screening.codes import as_read
from curvecast.series.screening.findings import Finding, Reporter
from curvecast.series.screening.norms import Norms
from curvecast.series.screening.spacing import current_change, judge_change
from curvecast.series.screening.track import NOTHING, Track
from curvecast.series.spec import SeriesSpec


@np.errstate(all="ignore")
def screen_current(
    norms: Norms, spec: SeriesSpec, start: np.datetime64, values: Floats, counts: Ints
) -> tuple[Mask, tuple[Finding, ...]]:
    """Return which of the values (T,) of the period at `start` are faulty, and the findings.

    A slot that is not yet seen is NaN. Each detector begins with a cheap test that clears nearly
    every sound period.
    """

    def reporter() -> Reporter:
        starts = np.array([start], "datetime64[D]")
        return Reporter(Periods(starts, values[None], counts[None]), spec)

    track = Track.of(values)
    coded = norms.codes.judge(as_read(track, counts, spec))
    track = track.without(coded.faulty)
    findings: list[Finding] = []
    if change := current_change(spec, norms.rate, counts):
        usual = norms.outages.usual.middle[norms.outages.usual.row(start)]
        finding, track = judge_change(reporter(), change, track, usual)
        findings.append(finding)
    out = norms.outages.judge(track, start)
    track = track.without(out.faulty)
    held = norms.stuck.judge(track)
    track = track.without(held.faulty)
    wild = norms.spikes.judge(track)

    faulty = np.zeros(len(values), bool)
    if not coded is out is held is wild is NOTHING:
        faulty[np.concatenate([coded.faulty, out.faulty, held.faulty, wild.faulty])] = True
        findings += reporter().faults(no_data_code=coded, outage=out, stuck=held, spike=wild)
    return faulty, tuple(sorted(findings, key=lambda finding: finding.start))
