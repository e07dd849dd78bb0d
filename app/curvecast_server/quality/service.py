"""A series' findings, and the age of its last reading."""

from curvecast.series import Periods
from curvecast_server.contents.loaded import SeriesContents
from curvecast_server.contents.present import Present
from curvecast_server.errors import NotASeries
from curvecast_server.quality import findings
from curvecast_server.quality.schemas import MAX_FINDINGS, Finding, Quality
from curvecast_server.runtime import Runtime


def assess(runtime: Runtime, name: str) -> Quality:
    """Return what the current forecast knows of the series' faults, over all its periods."""
    series = runtime.loader.load(name)
    if not isinstance(series, SeriesContents) and series.settings.grid is not None:
        raise NotASeries(f"Collection {name!r} holds plain curves, and only a series is screened.")
    last_reading, age, overdue, found = None, None, False, []
    if isinstance(series, SeriesContents) and len(series.span):
        present = Present.of(series)
        last_reading, age, overdue = series.last_reading, present.age, present.is_overdue
        found = _all_findings(series)
    return Quality(
        collection=name,
        version=series.revision.version,
        last_reading=last_reading,
        age_seconds=age,
        overdue=overdue,
        findings=found[-MAX_FINDINGS:],
        total=len(found),
    )


def _all_findings(series: SeriesContents) -> list[Finding]:
    spec, settings, current = series.spec, series.settings, series.current
    review, today = series.review(current), series.period(current)
    screened = [*review.findings, *review.screen_current(today, settings)[1]]
    found = [
        *findings.of_screening(screened, spec),
        *findings.of_premature(series.premature, settings),
    ]
    if settings.exclusions or review.advice:
        periods = Periods.join([series.past.periods, series.last_period])
        found += findings.of_exclusions(settings, periods)
        found += findings.of_advice(review.advice, periods, spec)
    return sorted(found, key=lambda finding: (finding.stop[:19], finding.start[:19]))
