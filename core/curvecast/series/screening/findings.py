"""What screening tells its user: faults that lie together become one finding, with a message."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from curvecast.arrays import Dates, Floats, Ints
from curvecast.series.periods import Periods
from curvecast.series.screening.track import Verdict
from curvecast.series.spec import SeriesSpec
from curvecast.series.steps import DAY
from curvecast.series.zones import MICROS


@dataclass(frozen=True)
class Finding:
    """A fault, a doubt or a change.

    Attributes:
        kind: spike, outage, stuck, no_data_code, spacing_change or level_shift.
        start: of the first slot, on the local clock.
        stop: the end of the last slot. Slots in between need not all be faulty.
        readings: how many readings the slots that are concerned hold.
        excluded: whether they are faulty beyond doubt, and so not to be used.
        message: what was seen.
        factor: of a change of spacing that moved the level, what turns the values before `start`
            into the unit of those after it.
        options: the settings that the message offers.
    """

    kind: str
    start: np.datetime64
    stop: np.datetime64
    readings: int
    excluded: bool
    message: str
    factor: float = 1.0
    options: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, eq=False)
class Reporter:
    """Turns places in the flattened values of some periods into times and findings."""

    periods: Periods
    spec: SeriesSpec

    def times(self, places: Ints, *, ends: bool = False) -> Dates:
        """Return when the slots at some places begin, or end."""
        rows, slots = np.divmod(places, self.periods.values.shape[1])
        clock = self.spec.clock_at(self.periods.starts[rows], self.spec.edges[slots + ends])
        return (clock // MICROS).view("datetime64[s]")

    def when(self, time: np.datetime64) -> str:
        """Write a time as exactly as the step needs."""
        step = self.spec.step
        unit = "D" if step >= DAY else "s" if step % 60 else "m"
        return str(time.astype(f"datetime64[{unit}]")).replace("T", " ")

    def change(self, kind: str, first: int, last: int, message: str) -> Finding:
        """Report a change that holds from one place to another, and excludes nothing."""
        start, stop = self.times(np.array([first]))[0], self.times(np.array([last]), ends=True)[0]
        readings = int(self.periods.counts.ravel()[first : last + 1].sum())
        return Finding(kind, start, stop, readings, False, message)

    def faults(self, **verdicts: Verdict) -> list[Finding]:
        """Report the verdict on each kind. What lies in adjacent slots or days is one finding."""
        findings: list[Finding] = []
        faulty = np.concatenate([verdict.faulty for verdict in verdicts.values()])
        for kind, verdict in verdicts.items():
            if len(verdict.faulty):
                findings += self._merged(kind, verdict.faulty, excluded=True)
            if len(verdict.doubtful) and len(doubtful := np.setdiff1d(verdict.doubtful, faulty)):
                findings += self._merged(kind, doubtful, excluded=False)
        return findings

    def _merged(self, kind: str, places: Ints, excluded: bool) -> Iterator[Finding]:
        values, counts = self.periods.values.ravel()[places], self.periods.counts.ravel()[places]
        starts, stops = self.times(places), self.times(places, ends=True)
        days = starts.view(np.int64) // DAY
        apart = (np.diff(days) > 1) & (np.diff(places) > 1)
        if kind == "stuck":
            apart |= values[1:] != values[:-1]
        edges = [0, *(apart.nonzero()[0] + 1).tolist(), len(places)]
        for first, after in pairwise(edges):
            part = slice(first, after)
            unbroken = places[after - 1] - places[first] == after - 1 - first
            name = "outage" if kind == "stuck" and values[first] == 0 else kind
            seen = self._seen(name, values[part], starts[part], bool(unbroken))
            message = f"{seen} {_MEANINGS[name][excluded]}"
            readings = int(counts[part].sum())
            yield Finding(name, starts[first], stops[after - 1], readings, excluded, message)

    def _seen(self, kind: str, values: Floats, times: Dates, unbroken: bool) -> str:
        first, count = self.when(times[0]), len(values)
        if count == 1:
            return f"The value at {first} is {number(values[0])}{_CONTRASTS[kind]}."
        span = f"from {first} to {self.when(times[-1])}"
        if (values == values[0]).all():
            which = f"All {count:,} values {span}" if unbroken else f"{count:,} values {span}"
            which = f"Both values {span}" if unbroken and count == 2 else which
            if count == np.count_nonzero(~np.isnan(self.periods.values)) and len(self.periods) > 1:
                return f"{which} are {number(values[0])}, and the series has no other."
            return f"{which} are {number(values[0])}{_CONTRASTS[kind]}."
        largest = np.abs(values).argmax()
        example = f"{number(values[largest])} at {self.when(times[largest])}"
        return f"{count:,} values {span}, such as {example}, are unlike the series' others."


_CONTRASTS = {
    "spike": ", far from what is usual",
    "outage": ", where other values are usual",
    "stuck": ", though the series usually varies",
    "no_data_code": "",
}
_MEANINGS = {
    "spike": ("That may be a spike of the sensor, or real.", "That looks like a faulty spike."),
    "outage": ("That may be an outage, or real, as in a closure.", "That looks like an outage."),
    "stuck": ("The sensor may be stuck, or at a limit.", "The sensor looks stuck."),
    "no_data_code": ("That may be a code for no data.", "That looks like a code for no data."),
}
"""For a doubt, and for a fault."""


def number(value: float) -> str:
    """Write a value for a message.

    >>> number(350000.0), number(-999.9), number(9.96921e36)
    ('350,000', '-999.9', '9.96921e+36')
    """
    return f"{value + 0.0:,.10g}" if 1e6 <= abs(value) < 1e10 else f"{value + 0.0:,.7g}"
