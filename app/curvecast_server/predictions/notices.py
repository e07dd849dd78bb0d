"""What a series' answer says of its readings, and why there may be no answer."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvecast import TooFewCurves
from curvecast.data.calendar import weekdays
from curvecast.results.prediction import Notice
from curvecast_server.contents.loaded import Contents, SeriesContents
from curvecast_server.contents.review import Review
from curvecast_server.predictions.observations import Seen
from curvecast_server.quality.findings import of_premature, spoken
from curvecast_server.quality.notices import closed_slots_notice, summarised
from curvecast_server.quality.schemas import Finding


def series_notices(
    series: SeriesContents, seen: Seen, found: Sequence[Finding]
) -> Iterator[Notice]:
    """Yield the warnings about the feed, what was `found` in the period, and the past."""
    assert seen.start is not None
    review, outset = series.review(seen.start), series.outset(seen.start)
    if seen.is_overdue and seen.last_reading is not None:
        bare = series.spec.timezone is None and not series.span.has_offset[-1]
        yield Notice(
            "stale_feed",
            f"Readings are overdue: the last is of {spoken(seen.last_reading)}."
            + " The series has no timezone, so its clock is taken to be UTC." * bool(bare),
        )
    if seen.closed_day is not None:
        yield Notice(
            "closed_period",
            f"{_weekday(seen.closed_day)}s regularly have no readings, so this is the forecast of "
            f"{_weekday(seen.start)} {seen.start}.",
        )
    elif outset.next_open != seen.start:
        yield Notice(
            "closed_period",
            f"{_weekday(seen.start)}s regularly have no readings, so the bands are learned from "
            "other days and may cover less often than their level.",
        )
    yield from summarised(of_premature(series.premature, series.settings), "the forecast")
    yield from summarised(found, "the observation")
    yield from summarised(review.recent, "what is learned")
    yield from (Notice(advice.code, advice.message) for advice in review.advice)
    if outset.slots is not None:
        yield closed_slots_notice(len(outset.slots), series.spec)


def with_remedy(
    error: TooFewCurves, contents: Contents, start: np.datetime64 | None
) -> TooFewCurves:
    """Return the error with advice that works, since more readings do not always help."""
    settings, cause = contents.settings, str(error).rpartition("; ")[0] or str(error).rstrip(".")
    more, period = error.needed - error.available, settings.period or "period"
    message = f"{error} The series needs {more} more complete {period}{'s' * (more != 1)}."
    if error.needed > settings.max_history:
        message = (
            f"{cause}. Raise max_history from {settings.max_history} to {error.needed} or more."
        )
    elif not settings.is_series:
        return error
    elif isinstance(contents, SeriesContents):
        review = contents.review(contents.current if start is None else start)
        message = " ".join([message, *_reasons(review, period)])
    return TooFewCurves(message, error.needed, error.available)


def _reasons(review: Review, period: str) -> Iterator[str]:
    if gappy := review.periods - review.complete:
        yield f"Gaps keep {gappy:,} of its {review.periods:,} {period}s out of the history."
    if (faulty := review.complete - review.usable) > 0:
        yield (
            f"Faults or exclusions, which its quality lists, keep {faulty:,} out; `screening=off` "
            "learns from faulty readings too."
        )
    yield from (advice.message for advice in review.advice)


def _weekday(day: np.datetime64) -> str:
    days = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    return days[int(weekdays(np.array([day]))[0])]
