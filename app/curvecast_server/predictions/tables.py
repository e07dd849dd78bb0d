"""One band of an answer as a flat table, for Grafana, spreadsheets and the terminal."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from curvecast import Prediction
from curvecast.options import BandName
from curvecast.results.tables import columns_of

Rows = Sequence[Mapping[str, Any]]


def to_rows(answer: Mapping[str, Any], band: BandName) -> Rows:
    """Return a row for each grid point, with the library's columns."""
    return rows_of(to_columns(answer, band))


def to_columns(answer: Mapping[str, Any], band: BandName) -> dict[str, Any]:
    """Return the library's columns, which take far less memory than their rows."""
    return columns_of(Prediction.from_dict(answer), band)


def rows_of(columns: Mapping[str, Any]) -> Rows:
    """Turn columns into rows, with None where nothing was observed."""
    lists = {name: np.asarray(column).tolist() for name, column in columns.items()}
    if "observed" in lists:
        lists["observed"] = [None if math.isnan(value) else value for value in lists["observed"]]
    cells = lists.values()
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def to_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] = ()) -> str:
    """Write rows under a header, with an empty cell where nothing was observed."""
    text, others = io.StringIO(), iter(rows)
    first = list(islice(others, 1))
    writer = csv.DictWriter(text, columns or list(first[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(chain(first, others))
    return text.getvalue()
