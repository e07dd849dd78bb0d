"""Examples for the OpenAPI document."""

from typing import Any

from curvecast_server.contents.settings import CollectionSettings
from curvecast_server.jobs.examples import QUEUED
from curvecast_server.predictions.examples import FORECAST_ANSWERS, PREDICTION

_PAGE = {"total": 1, "offset": 0, "limit": 1000}
_NORTH = {"sensor": "north", "collection": "city:north"}
_UNFORECAST = {
    "sensor": "south",
    "collection": "city:south",
    "error": {"code": "too_few_curves", "detail": "The series needs 3 more complete days."},
}

CHANGES = {"timezone": "Europe/Berlin", "aggregation": "sum"}
FLEET = CollectionSettings(period="day", step="15min").model_dump() | {
    "name": "city",
    "sensor_count": 2,
}
FLEET_PAGE = {**_PAGE, "fleets": [FLEET]}
READINGS = {
    "sensors": ["north", "south"],
    "times": ["2024-05-17T08:00:00Z"] * 2,
    "values": [259, 31],
}
REPORT = {"added": 2, "replaced": 0, "unchanged": 0, "skipped": 0, "new_sensors": 0}
SENSOR_PAGE = {
    **_PAGE,
    "sensors": [
        {**_NORTH, "last_reading": "2024-05-17T08:00:00Z", "status": "ordinary"}
        | {"age_seconds": 42, "value": 259, "lower": 231, "upper": 280, "outside": 0}
    ],
}
FORECASTS: dict[int | str, dict[str, Any]] = {
    **FORECAST_ANSWERS,
    200: {
        "headers": FORECAST_ANSWERS[200]["headers"],
        "content": {
            "application/json": {
                "example": {**_PAGE, "total": 2, "sensors": [PREDICTION | _NORTH, _UNFORECAST]}
            },
            "text/csv": {
                "schema": {"type": "string"},
                "example": "sensor,time,observed,point,lower_90,upper_90,error\n"
                "north,2024-05-17T16:00:00+02:00,,6380.0,5840.0,6910.0,\nsouth,,,,,,too_few_curves\n",
            },
            "application/vnd.apache.parquet": {"schema": {"type": "string", "format": "binary"}},
        },
    },
}
GAUGES: dict[str, Any] = {
    "content": {
        "text/plain": {
            "schema": {"type": "string"},
            "example": 'curvecast_sensor_value{fleet="city",sensor="north"} 259.0\n',
        }
    }
}
BACKTEST = {"cutoffs": [10], "bands": ["forecast"], "max_tests": 28}
JOB = {name: value for name, value in QUEUED.items() if name != "collection"}
JOB |= {"kind": "fleet_backtest", "fleet": "city"}
