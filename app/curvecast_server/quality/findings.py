"""Findings of every origin, in the one form that answers give them."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvecast.series import Periods, Readings, SeriesSpec, Stamps, screening
from curvecast.series.advice import Advice
from curvecast.series.stamps import NO_OFFSET
from curvecast.series.zones import MICROS
from curvecast_server.contents.clock import local_time
from curvecast_server.contents.exclusions import excluded_slots
from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.quality.schemas import Finding


def of_screening(found: Sequence[screening.Finding], spec: SeriesSpec) -> Iterator[Finding]:
    """Give screening's findings their timestamps."""
    if not found:
        return
    texts = _timestamps([local_time(end) for one in found for end in (one.start, one.stop)], spec)
    for one, start, stop in zip(found, texts[::2], texts[1::2], strict=True):
        yield Finding.model_validate(vars(one) | {"start": start, "stop": stop})


def of_exclusions(settings: CollectionSettings, periods: Periods) -> Iterator[Finding]:
    """Yield the user's exclusions that overlap these periods."""
    spec = settings.spec
    assert spec is not None
    for exclusion in settings.exclusions if len(periods) else ():
        span = exclusion.span(spec.timezone)
        first, last = spec.start_of(np.array([span[0], span[-1]], "datetime64[us]"))
        if first <= periods.starts[-1] and last >= periods.starts[0]:
            within = periods.since(first).before(spec.shift(last))
            start, stop = _timestamps([span.start, span.stop], spec)
            reason = f": {exclusion.note}" if exclusion.note else "."
            yield Finding(
                kind="exclusion",
                start=start,
                stop=stop,
                readings=int(within.counts[excluded_slots([exclusion], spec, within.starts)].sum()),
                excluded=True,
                message=f"Nothing is learned from {spoken(start)} to {spoken(stop)}{reason}",
            )


def of_advice(advice: Sequence[Advice], periods: Periods, spec: SeriesSpec) -> Iterator[Finding]:
    """Yield advice as findings about all of these periods."""
    for one in advice:
        ends = [local_time(periods.starts[0]), local_time(spec.shift(periods.starts[-1]))]
        start, stop = _timestamps(ends, spec)
        yield Finding(
            kind=one.code,
            start=start,
            stop=stop,
            readings=int(periods.counts.sum()),
            excluded=False,
            message=one.message,
            options=dict(one.options),
        )


def of_premature(readings: Readings | None, settings: CollectionSettings) -> Iterator[Finding]:
    """Yield one finding for all readings that are dated far in the future, if there are any."""
    if not readings or (spec := settings.spec) is None:
        return
    count, local = len(readings), readings.stamps.local(spec.timezone)
    # Whole seconds round them, so that deleting this span deletes them wherever stamps count.
    first = (int(local.min()) - (spec.stamps == "end")) // MICROS * MICROS
    start, stop, dated = _timestamps(
        [first, (local.max() // MICROS + 1) * MICROS, local.min()], spec
    )
    which = f"{count:,} readings are dated {spoken(dated)} or later"
    if count == 1:
        which = f"A reading is dated {spoken(dated)}"
    yield Finding(
        kind="future_reading",
        start=start,
        stop=stop,
        readings=count,
        excluded=settings.screening == "auto",
        message=f"{which}, which is in the future and long after the reading before.",
    )


def spoken(timestamp: str) -> str:
    """Shorten RFC 3339 for a sentence.

    >>> spoken("2024-05-17T08:15:00+02:00")
    '2024-05-17 08:15'
    """
    return timestamp[:16].replace("T", " ")


def _timestamps(local: Sequence[int], spec: SeriesSpec) -> list[str]:
    clock = np.array(local, np.int64)
    return Stamps(clock, np.full_like(clock, NO_OFFSET)).on_clock(spec.timezone).to_text()
