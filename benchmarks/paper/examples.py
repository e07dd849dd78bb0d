"""The data examples. The paper draws one curve of each; here each curve is left out in turn.

The histories overlap, so the standard errors are approximate. The curves are taken as exchangeable,
with no calendar, groups or covariates. Shapes are observed for their first half, and years until 13
March, unsmoothed. Each smoothing of the years has its own target, so lengths compare only within
one. They are in °F, and for phase in years.
"""

from collections.abc import Mapping

import numpy as np

from benchmarks.paper.baselines import function_on_function, scalar_on_function
from benchmarks.paper.contenders import LOCAL, SFCPP, Conformal, Regression
from benchmarks.paper.trials import Answer, Contender, Trial
from curvecast import Forecaster
from curvecast.arrays import Floats

DAYS_SEEN = 72
"""From 1 January to 13 March."""

SMOOTHINGS = {"raw": "none", "Fourier": "fourier:7", "default": "auto"}
"""The paper does not give the size of its Fourier basis."""


def until_march(grid: Floats) -> Floats:
    """The days up to 13 March."""
    return grid[:DAYS_SEEN]


ON_SHAPES: dict[str, Contender] = {
    "SoF": Regression(scalar_on_function),
    "FoF": Regression(function_on_function),
    "FFCP": Conformal("forecast", LOCAL),
    "default forecast": Conformal("forecast"),
    "SFCP": Conformal("amplitude", LOCAL),
    "default amplitude": Conformal("amplitude"),
    "default phase": Conformal("phase"),
}
_PAPERS = {
    "SFCP": Conformal("amplitude", LOCAL, until_march),
    "SFCPP": Conformal("phase", SFCPP, until_march),
}
ON_YEARS: dict[str, dict[str, Conformal]] = {
    "raw": _PAPERS,
    "Fourier": _PAPERS,
    "default": {
        f"default {band}": Conformal(band, times=until_march)
        for band in ("amplitude", "phase", "forecast")
    },
}

Answers = dict[str, list[Answer]]
"""For each method, its answer for every curve."""


def leave_one_out(
    curves: Floats, contenders: Mapping[str, Contender], smoothing: str = "auto"
) -> Answers:
    """Predict each curve from all the others."""
    answers: Answers = {name: [] for name in contenders}
    for index, curve in enumerate(curves):
        history = np.delete(curves, index, axis=0)
        trial = Trial(history, Forecaster(smoothing=smoothing).fit(history), curve)
        for name, contender in contenders.items():
            answers[name].append(contender(trial))
    return answers
