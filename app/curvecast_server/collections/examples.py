"""Examples for the OpenAPI document."""

from typing import Any

from curvecast_server.contents.settings import CollectionSettings

CURVE = {
    "id": "a",
    "values": [11.6, None, 10.9],
    "group": "boys",
    "covariates": {"birth_weight": 3.4},
}
NEW_CURVES = {"curves": [CURVE]}
NEW_COLLECTIONS: dict[str, Any] = {
    "curves": {
        "summary": "Plain curves",
        "value": {"name": "growth", "grid": [1, 1.25, 1.5], "unit": "cm/year", "curves": [CURVE]},
    },
    "series": {
        "summary": "An empty series, for live readings",
        "value": {"name": "a40", "period": "day", "step": "15min", "timezone": "Europe/London"},
    },
}
CHANGES = {"unit": "vehicles/hour", "max_history": 365}
NEW_READINGS = {"times": ["2024-05-17T08:00:00Z", "2024-05-17T08:15:00Z"], "values": [5798, 5630]}

_SUMMARY = {"name": "growth", "kind": "curves", "version": 1}
_SUMMARY |= CollectionSettings(unit="cm/year").model_dump()
_PAGE = {"total": 1, "offset": 0, "limit": 100}
_COUNTS = {"curve_count": 1, "history_count": 1, "groups": {"boys": 1}}

COLLECTION = {**_SUMMARY, "grid": [1, 1.25, 1.5], **_COUNTS}
COLLECTION_PAGE = {**_PAGE, "collections": [_SUMMARY]}
CURVE_PAGE = {**_PAGE, "curves": [CURVE]}
CURVES_REPORT = {"version": 2, "added": 1, "replaced": 0, "unchanged": 0, "ids": ["a"]}
RETRACTION = {"version": 9, "deleted": 4}
READINGS_REPORT = {"version": 8, "added": 1, "replaced": 0, "unchanged": 1, "skipped": 0}
