"""Examples for the OpenAPI document."""

from typing import Any

QUEUED: dict[str, Any] = {
    "id": "5f0c2a7e9b3d4c1a8e6f7d2b4a9c0e13",
    "kind": "backtest",
    "collection": "traffic",
    "status": "queued",
    "progress": 0.0,
    "created_at": "2024-05-17T08:00:00Z",
    "finished_at": None,
    "result": None,
    "error": None,
}
CANCELLED = QUEUED | {"status": "cancelled", "finished_at": "2024-05-17T08:00:04Z"}

_SCORES = {
    "curves": 100,
    "coverage": 0.9,
    "standard_error": 0.02,
    "width": 780,
    "interval_score": 1150,
    "baseline": {"coverage": 0.88, "standard_error": 0.02, "width": 1900, "interval_score": 2400},
}
_BAND = {
    "band": "forecast",
    "cutoff": 10,
    "level": 0.9,
    "coverage_kind": "pointwise",
    "guarantee": "empirical",
    "by_horizon": [{"start": 10, "end": 23, **_SCORES}],
    "by_group": [],
}
SUCCEEDED = CANCELLED | {
    "status": "succeeded",
    "progress": 1.0,
    "result": {"scheme": "rolling", "curves": 100, "results": [_BAND | _SCORES], "warnings": []},
}
