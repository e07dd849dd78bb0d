"""UTC offsets of a timezone, for whole arrays of times in microseconds since 1970."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from curvecast.arrays import Ints
from curvecast.data.timezones import FIXED_OFFSET
from curvecast.series.steps import DAY, MINUTE

MICROS = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Offsets are looked up for blocks of time at once, and the blocks are cached.
_BLOCK = 512 * DAY


def zone_info(name: str) -> tzinfo:
    """Return the rules of a timezone whose name has been checked."""
    if fixed := FIXED_OFFSET.fullmatch(name):
        size = timedelta(hours=int(fixed[2]), minutes=int(fixed[3]))
        return timezone(-size if fixed[1] == "-" else size)
    return ZoneInfo(name)


def format_offset(seconds: int) -> str:
    """Write an offset from UTC as RFC 3339 does.

    >>> format_offset(-12_600), format_offset(0)
    ('-03:30', 'Z')
    """
    hours, minutes = divmod(abs(seconds) // MINUTE, 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "Z"


@dataclass(frozen=True)
class ZoneRules:
    """The instants at which a zone's offset changes, and the offsets (seconds) around them."""

    changes: Ints
    offsets: Ints

    @staticmethod
    def covering(name: str, times: Ints) -> "ZoneRules":
        """Return the rules that hold from just before `times` to just after."""
        low, high = (int(times.min()), int(times.max())) if times.size else (0, 0)
        return _rules(name, (low // MICROS - DAY) // _BLOCK, (high // MICROS + DAY) // _BLOCK)

    def at_instants(self, instants: Ints) -> Ints:
        """Return the offset in force at each instant."""
        return self.offsets[self.changes.searchsorted(instants, side="right")]

    def at_clock(self, clock: Ints, *, later: bool = False) -> Ints:
        """Return the offset of each local time.

        A time that the clock skips or shows twice gets the offset from before the change, or with
        `later` the one from after it, as with `fold` in PEP 495.
        """
        pick = np.minimum if later else np.maximum
        edges = self.changes + pick(self.offsets[:-1], self.offsets[1:]) * MICROS
        return self.offsets[np.searchsorted(edges, clock, side="right")]


@lru_cache(maxsize=256)
def _rules(name: str, first_block: int, last_block: int) -> ZoneRules:
    zone = zone_info(name)
    blocks = range(first_block, last_block + 1)
    changes = [change for block in blocks for change in _changes(name, block)]
    offsets = [_offset(zone, second) for second in (first_block * _BLOCK, *changes)]
    return ZoneRules(np.array(changes, np.int64) * MICROS, np.array(offsets, np.int64))


@lru_cache(maxsize=8192)
def _changes(name: str, block: int) -> tuple[int, ...]:
    zone = zone_info(name)
    # No zone has changed its offset twice within two days.
    probes = range(block * _BLOCK, (block + 1) * _BLOCK + 1, 2 * DAY)
    offsets = [_offset(zone, second) for second in probes]
    return tuple(
        _first_change(zone, range(probes[k], probes[k + 1] + 1))
        for k in np.flatnonzero(np.diff(offsets))
    )


def _first_change(zone: tzinfo, seconds: range) -> int:
    before = _offset(zone, seconds[0])
    return seconds[bisect_left(seconds, True, key=lambda second: _offset(zone, second) != before)]


def _offset(zone: tzinfo, second: int) -> int:
    offset = (_EPOCH + timedelta(seconds=second)).astimezone(zone).utcoffset() or timedelta()
    # Local mean time has offsets with seconds, which RFC 3339 cannot write.
    return round(offset.total_seconds() / MINUTE) * MINUTE
