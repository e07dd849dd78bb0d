"""The library's errors. Each has a stable `code`, which the service passes on.

CurvecastError
├── InvalidInput (also a ValueError)
│   ├── InvalidGrid
│   ├── InvalidCurves
│   ├── InvalidObservation
│   ├── InvalidLevel
│   └── InvalidOption
├── TooFewCurves
└── NotFitted
"""


class CurvecastError(Exception):
    """Base of every error that curvecast raises on purpose."""

    code = "error"


class InvalidInput(CurvecastError, ValueError):
    """An argument cannot be used; the message names it and says what to do."""

    code = "invalid_input"


class InvalidGrid(InvalidInput):
    """The grid is too short, not finite or not strictly increasing."""

    code = "invalid_grid"


class InvalidCurves(InvalidInput):
    """Curves are ragged, not finite, or do not match their grid or labels."""

    code = "invalid_curves"


class InvalidObservation(InvalidInput):
    """The observation does not fit the grid or is not finite."""

    code = "invalid_observation"


class InvalidLevel(InvalidInput):
    """A level is not a fraction between 0 and 1."""

    code = "invalid_level"


class InvalidOption(InvalidInput):
    """An option has an unknown value or contradicts another."""

    code = "invalid_option"


class TooFewCurves(CurvecastError):
    """No finite band is valid: it takes `needed` curves, and there are `available`."""

    code = "too_few_curves"

    def __init__(self, message: str, needed: int, available: int) -> None:
        super().__init__(message, needed, available)
        self.needed = needed
        self.available = available

    def __str__(self) -> str:
        return str(self.args[0])


class NotFitted(CurvecastError):
    """The forecaster was used before `fit`."""

    code = "not_fitted"
