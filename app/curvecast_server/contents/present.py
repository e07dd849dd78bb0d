"""The present moment, as one series has it."""

from dataclasses import dataclass

import numpy as np

from curvecast.series import Stamps
from curvecast.series.silence import is_overdue
from curvecast.series.zones import MICROS
from curvecast_server.contents import clock
from curvecast_server.contents.loaded import SeriesContents


@dataclass(frozen=True, eq=False)
class Present:
    """The server's time, or that of the last reading if it is later; and whether more are due."""

    moment: Stamps
    is_overdue: bool

    @classmethod
    def of(cls, series: SeriesContents) -> "Present":
        """Read the clock. With no timezone, it shows the offset of the last reading, or UTC."""
        zone, last = series.spec.timezone, series.span[-1:]
        now = Stamps.of([clock.now(zone)])
        if not len(last):
            return cls(now, is_overdue=False)
        if zone is None and last.has_offset[0]:
            now = Stamps(now.clock + last.offsets * MICROS, last.offsets)
        if now.instants(zone)[0] <= np.max(last.instants(zone)):
            return cls(last, is_overdue=False)
        return cls(
            now, is_overdue(last, now, series.past.periods or series.last_period, series.spec)
        )
