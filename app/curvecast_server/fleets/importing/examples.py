"""The file and the report that the OpenAPI document shows. Their data are made up."""

from typing import Any

from curvecast_server.imports import examples

_CSV = "time,north,south\n2024-05-17 00:00,612,58\n2024-05-17 01:00,371,31\n"

UPLOAD: dict[str, Any] = examples.UPLOAD | {
    "content": examples.UPLOAD["content"]
    | {"text/csv": {"schema": {"type": "string"}, "example": _CSV}}
}

_SPAN = {"first_reading": "2024-05-17T00:00:00", "last_reading": "2024-05-17T01:00:00"}
_UNTOUCHED = {"replaced": 0, "unchanged": 0, "curves_usable": 0, "curves_left_out": 0}

REPORT = {
    **{"fleet": "city", "dry_run": False, "created": True, "changed": True},
    **{"format": "text", "encoding": "utf-8", "delimiter": ","},
    **dict.fromkeys(["compression", "decimal", "dayfirst", "value", "timezone", "unit"]),
    **{"layout": "wide", "time": ["time"], "sensor": [], "covariates": []},
    **{"period": "day", "step": "1h"},
    **{"aggregation": "mean", "stamps": "start", "absent": "missing", "screening": "auto"},
    **{"sensors_read": 2, "new_sensors": 2, "sensors_with_warnings": 0},
    **{"rows_read": 2, "skipped": {}, "added": 4, **_UNTOUCHED, **_SPAN, "warnings": []},
    "sensors": [
        {"sensor": label, "collection": f"city:{label}", "created": True, "added": 2}
        | {**_UNTOUCHED, **_SPAN, "warnings": []}
        for label in ("north", "south")
    ],
}
