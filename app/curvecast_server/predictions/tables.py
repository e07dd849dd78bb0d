"""One band of an answer as a flat table, for Grafana, spreadsheets and the terminal."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from curvecast import Prediction
from curvecast.options import BandName
from curvecast.results.tables import columns_of

Rows = Sequence[Mapping[str, Any]]


def to_rows(answer: Mapping[str, Any], band: BandName) -> Rows:
    """Return a row for each grid point, with the library's columns, and None for NaN."""
    columns = columns_of(Prediction.from_dict(answer), band)
    columns["observed"] = [
        None if math.isnan(value) else value for value in columns["observed"].tolist()
    ]
    cells = (np.asarray(column).tolist() for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def to_csv(rows: Rows, columns: Sequence[str] = ()) -> str:
    """Write rows under a header, with an empty cell where nothing was observed."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns or list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
