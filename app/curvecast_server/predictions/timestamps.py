"""The times in a series' answer, given again in RFC 3339."""

from functools import lru_cache
from typing import Any

import numpy as np

from curvecast.series import SeriesSpec

_EDGES = ("point", "lower", "upper")


def with_timestamps(
    fields: dict[str, Any], spec: SeriesSpec, start: np.datetime64
) -> dict[str, Any]:
    """Add `start` and every timestamp to the fields of a prediction of the period at `start`."""
    # Each is a holder, a key and a time. One conversion for all costs little more than one.
    wanted: list[tuple[dict[str, Any], str, float]] = []
    for landmark in fields["landmarks"]:
        landmark["timestamp"] = {}
        wanted += [(landmark["timestamp"], edge, landmark["time"][edge]) for edge in _EDGES]
    for summary in fields.get("summaries", ()):
        wanted += [(summary, f"{end}_timestamp", summary[end]) for end in ("from", "to")]
        time = summary["peak_time"]
        intervals = [dict(interval) for interval in time["intervals"]]
        texts = summary["peak_timestamp"] = {"point": "", "intervals": intervals}
        wanted.append((texts, "point", time["point"]))
        wanted += [(each, edge, each[edge]) for each in intervals for edge in _EDGES[1:]]
        crossed = (each for each in summary["exceedance"] if each["first_time"] is not None)
        wanted += [(each, "first_timestamp", each["first_time"]) for each in crossed]
    if wanted:
        written = spec.timestamps(start, [time for _, _, time in wanted])
        for (holder, key, _), text in zip(wanted, written, strict=True):
            holder[key] = text
    return {"start": str(start), "timestamps": _of_grid(spec, start)} | fields


@lru_cache(maxsize=32)
def _of_grid(spec: SeriesSpec, start: np.datetime64) -> tuple[str, ...]:
    return tuple(spec.timestamps(start))
