"""The path under which public signatures name these types."""

from curvecast.results.bands import AmplitudeBand, Band, Interval, PhaseBand, Quantile
from curvecast.results.prediction import (
    Estimate,
    Landmark,
    Notice,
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
    "Quantile",
    "Registration",
    "Typicality",
]
