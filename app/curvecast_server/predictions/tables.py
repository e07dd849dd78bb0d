"""One band of an answer as a flat table, for Grafana, spreadsheets and the terminal."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from curvecast.options import BandName

Rows = Sequence[Mapping[str, Any]]


def to_rows(answer: Mapping[str, Any], band: BandName) -> Rows:
    """Return a row for each grid point: `time`, `observed`, `point`, `lower_90`, `upper_90`, …

    Amplitude adds `template`. Phase is in grid units, and adds the row's own time in them, `grid`.
    """
    chosen = answer[band]
    columns = {
        "time": answer.get("timestamps", answer["grid"]),
        "observed": [None if math.isnan(value) else value for value in answer["observed"].tolist()],
        "point": chosen["point"],
    }
    for interval in chosen["intervals"]:
        percent = _percent(interval["level"])
        columns |= {f"{edge}_{percent}": interval[edge] for edge in ("lower", "upper")}
    columns |= {name: chosen[name] for name in ("template", "grid") if name in chosen}
    cells = (np.asarray(column).tolist() for column in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def to_csv(rows: Rows) -> str:
    """Write rows under a header, with an empty cell where nothing was observed."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _percent(level: float) -> str:
    # Grafana reads a dot in a field's name as a path, so 0.975 is written 97_5.
    return f"{100 * level:.12g}".replace(".", "_")
