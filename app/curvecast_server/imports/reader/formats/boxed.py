"""Python values, as workbooks and JSON give them, to cells."""

import math
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from curvecast_server.imports.reader.errors import UnreadableFile
from curvecast_server.imports.reader.formats.ragged import RaggedRows
from curvecast_server.imports.reader.table import Cells, trimmed

_HALF_SECOND = timedelta(milliseconds=500)


def cells_of(values: Sequence[Any]) -> Cells:
    """Write values as text, and keep the numbers as they are too."""
    types = set(map(type, values))
    try:
        if types <= {str, type(None)}:
            return Cells(trimmed(pa.array(values, pa.string())))
        if types <= {float, type(None)}:
            floats = pa.array(values, pa.float64())
            return Cells(trimmed(floats.cast(pa.string())), floats.to_numpy(zero_copy_only=False))
        numbers = [value if type(value) in (int, float) else math.nan for value in values]
        texts = pa.array([text_of(value) for value in values], pa.string())
        return Cells(trimmed(texts), np.array(numbers, np.float64))
    except (OverflowError, UnicodeError) as error:
        raise UnreadableFile(f"The file holds a value that cannot be read ({error}).") from error


def rows_of(rows: Sequence[Sequence[Any]]) -> RaggedRows:
    """Hold lists of values as the rows of a sheet."""
    cells = cells_of(list(chain.from_iterable(rows)))
    bounds = np.cumsum([0, *map(len, rows)])
    return RaggedRows(cells.texts, bounds, np.arange(1, len(rows) + 1), cells.numbers)


def text_of(value: Any) -> str:
    """Write a value as its cell would show it.

    Excel keeps times as fractions of a day, so 08:00 may come as 07:59:59.999.

    >>> text_of(3.0), text_of(datetime(2024, 1, 1, 7, 59, 59, 999_000)), text_of(timedelta(days=1))
    ('3', '2024-01-01 08:00:00', '24:00:00')
    """
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return repr(value).removesuffix(".0")
        case datetime() if value.year < 9999:
            return str((value + _HALF_SECOND).replace(microsecond=0))
        case time():
            return text_of(datetime.combine(datetime.min, value) - datetime.min)
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case list() | dict():
            return "(nested)"
    return str(value)
