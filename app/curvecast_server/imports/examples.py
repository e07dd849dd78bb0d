"""The file, the report and the export that the OpenAPI document shows. Their data are made up."""

from typing import Any

_FILE = {"type": "string", "format": "binary"}
_CSV = "time,flow\n2024-05-17 00:00,612\n2024-05-17 01:00,371\n2024-05-17 02:00,298\n"

UPLOAD: dict[str, Any] = {
    "required": True,
    "description": "CSV or other delimited text, xlsx, xls, JSON or Parquet, compressed or not. "
    "The content type is not looked at, unless it is multipart.",
    "content": {
        "text/csv": {"schema": {"type": "string"}, "example": _CSV},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
        },
    },
}

REPORT = {
    **{"collection": "a40", "version": 1, "dry_run": False, "created": True, "changed": True},
    **{"format": "text", "encoding": "utf-8", "delimiter": ",", "header_row": 1},
    **dict.fromkeys(["compression", "sheet", "decimal", "dayfirst", "id", "group", "timezone"]),
    **{"layout": "series", "time": ["time"], "value": "flow", "covariates": []},
    **{"period": "day", "step": "1h", "grid_points": 24},
    **{"aggregation": "mean", "stamps": "start", "absent": "missing", "screening": "auto"},
    **{"first_reading": "2024-05-17T00:00:00", "last_reading": "2024-06-16T07:00:00"},
    **{"rows_read": 730, "rows_merged": 2, "rows_skipped": 9, "skipped": {"no_value": 9}},
    **{"added": 719, "replaced": 0, "unchanged": 0},
    **{"curves_read": 31, "curves_usable": 29, "curves_left_out": 1, "left_out": ["2024-05-20"]},
    **{"unfinished_period": "2024-06-16", "gaps_filled": 2, "warnings": []},
}

EXPORT = {
    "format": "curvecast-export",
    "format_version": 1,
    "settings": {"period": "day", "step": "1h", "timezone": "Europe/London"},
    "curves": [],
    "readings": {"times": ["2024-05-17T00:00:00", "2024-05-17T01:00:00"], "values": [612, 371]},
}
EXPORT_CSV = "time,value\n2024-05-17T00:00:00,612.0\n2024-05-17T01:00:00,371.0\n"
