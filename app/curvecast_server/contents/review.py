"""What is made of a series' finished periods before they are learned from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curvecast.arrays import Floats, Ints
from curvecast.series import Periods, SeriesSpec, fill_gaps
from curvecast.series.advice import Advice, advise
from curvecast.series.open_slot import short_slots
from curvecast.series.screening import Finding, Norms, screen, screen_current
from curvecast_server.contents.clock import local_time
from curvecast_server.contents.exclusions import excluded_slots
from curvecast_server.contents.settings import CollectionSettings

_RECENT_PERIODS = 28
_BYTES_PER_FINDING = 600


@dataclass(frozen=True, eq=False)
class Review:
    """All that is kept of a screening. With `screening=off`, no finding excludes or converts.

    Attributes:
        recent: the findings of the last 28 periods.
        periods, complete, usable: how many periods there are; how many of them the gap rule lets
            through as they were given, and how many once faults and exclusions are out.
    """

    norms: Norms
    findings: tuple[Finding, ...]
    recent: tuple[Finding, ...]
    advice: tuple[Advice, ...]
    periods: int
    complete: int
    usable: int

    @property
    def nbytes(self) -> int:
        return self.norms.nbytes + len(self.findings) * _BYTES_PER_FINDING

    def screen_current(
        self, period: Periods, settings: CollectionSettings
    ) -> tuple[Periods, tuple[Finding, ...]]:
        """Return the following period so far, screened and in one unit, and the findings."""
        spec = settings.spec
        assert spec is not None
        values = period.values
        if spec.aggregation == "sum":
            values = np.where(short_slots(period, spec), np.nan, values)
        faulty, found = screen_current(
            self.norms, spec, period.starts[0], values[0], period.counts[0]
        )
        if found and settings.screening == "auto":
            values = np.where(faulty, np.nan, values) * conversion(found, period.starts[0], spec)
        return Periods(period.starts, values, period.counts), _as_applied(found, settings)


def review(
    periods: Periods, slots: Ints | slice, settings: CollectionSettings
) -> tuple[Periods, Review]:
    """Return the periods with NaN for what is not to be learned from, and the reasons.

    Args:
        slots: those that are open, and so count for the gap rule.
    """
    spec = settings.spec
    assert spec is not None
    unwanted = excluded_slots(settings.exclusions, spec, periods.starts) | short_slots(
        periods, spec
    )
    kept = periods
    if unwanted.any():
        kept = replace(periods, values=np.where(unwanted, np.nan, periods.values))
    screening = screen(kept, spec)
    if settings.screening == "auto":
        kept = replace(kept, values=screening.values)
    complete, usable = (
        fill_gaps(each.values[:, slots], spec.grid[slots]).usable for each in (periods, kept)
    )
    findings = _as_applied(screening.findings, settings)
    recent = tuple(one for one in findings if _is_recent(one, periods.starts[-_RECENT_PERIODS:][0]))
    advice = tuple(advise(periods, spec, complete))
    counts = len(periods), int(complete.sum()), int(usable.sum())
    return kept, Review(screening.norms, findings, recent, advice, *counts)


def _is_recent(finding: Finding, since: np.datetime64) -> bool:
    """A change is news when it begins, and for as long as it asks for another setting."""
    is_settled = finding.kind in ("spacing_change", "level_shift") and not finding.options
    return bool(finding.start >= since if is_settled else finding.stop > since)


def conversion(findings: Sequence[Finding], start: np.datetime64, spec: SeriesSpec) -> Floats:
    """Return the (T,) factors that put a period's values in the unit of the latest spacing."""
    factors = np.ones(len(spec.grid))
    for finding in (one for one in findings if one.factor != 1):
        factors[spec.clock_at(np.array([start]), spec.grid) < local_time(finding.start)] *= (
            finding.factor
        )
    return factors


def _as_applied(findings: Sequence[Finding], settings: CollectionSettings) -> tuple[Finding, ...]:
    if settings.screening == "auto":
        return tuple(findings)
    return tuple(replace(finding, excluded=False, factor=1.0) for finding in findings)
