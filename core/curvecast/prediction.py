"""The path under which public signatures name these types."""

from curvecast.results.prediction import (
    AmplitudeBand,
    Band,
    Estimate,
    Interval,
    Landmark,
    Notice,
    PhaseBand,
    Prediction,
    Registration,
    Typicality,
)

__all__ = [
    "AmplitudeBand",
    "Band",
    "Estimate",
    "Interval",
    "Landmark",
    "Notice",
    "PhaseBand",
    "Prediction",
    "Registration",
    "Typicality",
]
