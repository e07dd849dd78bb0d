"""Stretches of time that the user has said not to learn from."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Field, PlainValidator

from curvecast.arrays import Dates, Mask
from curvecast.errors import InvalidOption
from curvecast.series import SeriesSpec, Stamps
from curvecast_server.fields import Body, Text, parse_timestamp

MAX_EXCLUSIONS = 200


def _as_text(value: Any) -> str:
    return parse_timestamp(value).isoformat()


_Moment = Annotated[str, PlainValidator(_as_text, str | float)]


class Exclusion(Body):
    """The times from `from` up to, but not at, `to`. With no offset they are on the local clock."""

    model_config = ConfigDict(serialize_by_alias=True)

    start: _Moment = Field(alias="from")
    stop: _Moment = Field(alias="to")
    note: Text | None = None

    def span(self, timezone: str | None) -> range:
        """Return its local times."""
        ends = Stamps.of(map(parse_timestamp, (self.start, self.stop)))
        return range(*ends.local(timezone).tolist())

    def check(self, timezone: str | None) -> None:
        """Refuse an exclusion that holds no time."""
        if not self.span(timezone):
            raise InvalidOption(
                f"The exclusion from {self.start} to {self.stop} must end after it starts; for one "
                "whole day, give the next date as its end."
            )


def excluded_slots(exclusions: Sequence[Exclusion], spec: SeriesSpec, starts: Dates) -> Mask:
    """Say which (n, T) slots of the periods at `starts` overlap an exclusion."""
    excluded = np.zeros((len(starts), len(spec.grid)), bool)
    if exclusions:
        edges = spec.clock_at(starts[:, None], spec.edges)
        begins, ends = edges[:, :-1].ravel(), edges[:, 1:].ravel()
        for span in (exclusion.span(spec.timezone) for exclusion in exclusions):
            first, stop = ends.searchsorted(span.start, "right"), begins.searchsorted(span.stop)
            excluded.ravel()[first:stop] = True
    return excluded
