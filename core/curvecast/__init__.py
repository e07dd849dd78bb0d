"""Conformal bands for the values, amplitude and phase of a partly observed curve."""

from typing import TYPE_CHECKING

from curvecast.data.calendar import Calendar
from curvecast.errors import CurvecastError, InvalidInput, TooFewCurves
from curvecast.evaluation.scores import Backtest
from curvecast.options import Bounds, Method
from curvecast.results.prediction import Prediction, Registration

if TYPE_CHECKING:
    from curvecast.forecaster import Forecaster
else:

    def __getattr__(name: str) -> type:
        # The forecaster loads compiled code, which the client and `--help` do without.
        if name == "Forecaster":
            from curvecast.forecaster import Forecaster

            return Forecaster
        raise AttributeError(f"module 'curvecast' has no attribute {name!r}")


__all__ = [
    "Backtest",
    "Bounds",
    "Calendar",
    "CurvecastError",
    "Forecaster",
    "InvalidInput",
    "Method",
    "Prediction",
    "Registration",
    "TooFewCurves",
]
