"""A series file's columns of covariates."""

import numpy as np

from curvecast.arrays import Floats, Ints, Mask
from curvecast.series.stamps import EARLIEST, LATEST
from curvecast_server.covariates.columns import TimedColumn
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.cells.kinds import NO_DATA, Kind
from curvecast_server.imports.reader.cells.labels import read_covariate, unescape
from curvecast_server.imports.reader.cells.moments import Moments
from curvecast_server.imports.reader.layouts.source import Source
from curvecast_server.imports.reader.names import COVARIATE_PREFIX


def read_covariates(source: Source, moments: Moments, each: int = 1) -> dict[str, TimedColumn]:
    """A row with no value counts too: it may hold the weather that is expected.

    Args:
        moments: `each` for every row, at all of which its covariates hold.
    """
    if not source.covariates:
        return {}
    clock = moments.stamps.clock
    limits.CELLS.check(len(clock) * len(source.covariates))
    is_timed = moments.known & (clock >= EARLIEST) & (clock <= LATEST)
    places: Ints = np.flatnonzero(is_timed)
    if runs_backwards(clock[places]):
        places = places[::-1]
    stamps, columns = moments.stamps[places], {}
    for name, column in source.covariates.items():
        values, labels = _cells(source, column, is_timed[::each])
        columns[name] = TimedColumn(stamps, values[places // each], labels)
    source.findings.covariates = list(columns)
    return columns


def has_covariate(source: Source) -> Mask:
    """Say which rows have anything in a covariate's column."""
    found = np.zeros(len(source.table), bool)
    for column in source.covariates.values():
        found |= source.table.column(column).matching(".")
    return found


def is_event(source: Source) -> Mask:
    """Say which rows of a log are events: all, but for an export's that only hold covariates."""
    table = source.table
    own = [name for name in table.names if not name.startswith(COVARIATE_PREFIX)]
    if not source.covariates or own not in (["time", "value"], ["end_time", "value"]):
        return np.ones(len(table), bool)
    return table.column(table.names.index("value")).matching(".")


def runs_backwards(clock: Ints) -> bool:
    """In such a file, the first 02:00 of an autumn night is the later one."""
    return bool(np.sum(np.diff(clock, append=0) < 0) > 0.9 * len(clock))


def _cells(source: Source, column: int, rows: Mask) -> tuple[Floats, tuple[str, ...] | None]:
    table, kind = source.table, source.table.kinds[column]
    # An export puts an apostrophe before a label that looks like a number.
    if kind is Kind.NUMBER and not table.column(column).matching("^'").any():
        return source.checked_numbers([column], rows).values, None
    texts, places = table.streamed(column).encode()
    given = [text if text and text not in source.options.missing else None for text in texts]
    stated = {text: read_covariate(text) for text in given if text and text.lower() not in NO_DATA}
    are_flags = all(isinstance(value, bool) for value in stated.values())
    # Beside labels, NA may be one. So may `none` on its own, in a file of days with no event.
    if are_flags and (stated or "none" not in (text.lower() for text in texts)):
        return np.array([stated.get(text, np.nan) for text in texts], np.float64)[places], None
    codes = np.array([np.nan if text is None else code for code, text in enumerate(given)], float)
    return codes[places], tuple(map(unescape, texts))
