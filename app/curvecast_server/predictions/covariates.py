"""The covariates of the periods that are forecast: those stored, under those of the request."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from curvecast.arrays import Ints
from curvecast.errors import InvalidObservation
from curvecast.options import MAX_PERIODS_AHEAD
from curvecast_server.contents.covariates import with_plain
from curvecast_server.contents.loaded import SeriesContents

MOST_PERIODS = MAX_PERIODS_AHEAD + 2
"""The one under way, those of the longest horizon, and one that a skipped hour may add."""


def covariates_for(
    series: SeriesContents, start: np.datetime64, options: Mapping[str, Any]
) -> dict[str, Any]:
    """Return them on the whole grid, for as many periods from `start` as the options may reach."""
    looks_ahead = options["horizon"] is not None or options["windows"]
    curves = series.covariates_from(start, MOST_PERIODS if looks_ahead else 1)
    plain = series.label(start).covariates
    return with_plain(curves, plain, len(series.spec.grid)) | (options.get("covariates") or {})


def in_slots(covariates: Mapping[str, Any], slots: Ints, points: int) -> dict[str, Any]:
    """Keep these slots of each period of the curves, which have `points` for each."""
    narrowed = dict(covariates)
    for name, value in covariates.items():
        if isinstance(value, list | np.ndarray):
            if not len(value) or len(value) % points:
                raise InvalidObservation(
                    f"covariates: {name!r} has {len(value)} values, but the grid has {points}. "
                    f"Give {points} for each period, closed slots included."
                )
            curve = np.array(value, object) if isinstance(value, list) else value
            narrowed[name] = curve.reshape(-1, points)[:, slots].ravel()
    return narrowed


def as_key(value: Any) -> Hashable:
    """Return what stands for a number, a label or a curve in a key."""
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.tobytes()
    key: Hashable = tuple(value) if isinstance(value, list | np.ndarray) else value
    return key
