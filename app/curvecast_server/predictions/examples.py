"""Examples for the OpenAPI document. The answers are cut down to a grid of three points."""

from typing import Any

PREDICTION_REQUESTS: dict[str, Any] = {
    "start": {
        "summary": "The start of a curve",
        "value": {"observation": {"values": [312, 281, None, 305]}, "levels": [0.8, 0.9]},
    },
    "paths": {
        "summary": "Quantiles, and samples of whole paths",
        "value": {"observation": {"values": [612, 5798]}, "quantiles": [0.95], "samples": 2},
    },
    "sparse": {
        "summary": "A few points, with the paper's smoother",
        "value": {
            "observation": {"times": [2, 6.4, 8], "values": [420, 3100, 5500]},
            "bands": ["forecast"],
            "method": {"smoother": "neighborhood"},
        },
    },
}
REGISTRATION_REQUEST = {"curves": [{"values": [612, 5798, 6100]}]}

_GRID = [0, 8, 16]
_TEMPLATE = [590, 5650, 6240]


def _band(point: list[float], lower: list[float], upper: list[float]) -> dict[str, Any]:
    return {
        "point": point,
        "intervals": [{"level": 0.9, "lower": lower, "upper": upper}],
        "coverage": "pointwise",
        "guarantee": "empirical",
        "calibration_size": 365,
        "method": {"smoother": "ridge", "tuning": "replay"},
    }


PREDICTION = {
    "collection": "traffic",
    "version": 3,
    "unit": "vehicles/hour",
    "grid": _GRID,
    "observed": [612, 5798, None],
    "pattern": "interval",
    "forecast": _band([612, 5798, 6380], [612, 5798, 5840], [612, 5798, 6910])
    | {"quantiles": [{"probability": 0.95, "values": [612, 5798, 6890]}]},
    "amplitude": _band([605, 5810, 6410], [570, 5690, 5900], [640, 5930, 6880])
    | {"template": _TEMPLATE},
    "phase": _band([0, 8.1, 16], [0, 7.7, 16], [0, 8.6, 16])
    | {"coverage": "simultaneous", "grid": _GRID},
    "landmarks": [],
    "typicality": {"p_value": 0.42},
    "warnings": [],
    "samples": [[6455], [6120]],
}
_ETAG = {"ETag": {"description": "Send it back as `If-None-Match`.", "schema": {"type": "string"}}}
FORECAST_ANSWERS: dict[int | str, dict[str, Any]] = {
    200: {
        "headers": _ETAG,
        "content": {
            "application/json": {"example": PREDICTION},
            "text/csv": {
                "schema": {"type": "string"},
                "example": "time,observed,point,lower_90,upper_90,quantile_95\n"
                "2024-05-17T16:00:00+02:00,,6380.0,5840.0,6910.0,6890.0\n",
            },
        },
    },
    304: {"description": "Nothing has changed since the answer with that tag.", "headers": _ETAG},
}
TEMPLATE = {"grid": _GRID, "values": _TEMPLATE}
REGISTRATIONS = {"grid": _GRID, "curves": [{"amplitude": [612, 5802, 6100], "phase": [0, 8.2, 16]}]}
