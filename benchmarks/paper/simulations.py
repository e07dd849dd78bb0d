"""Simulations 1 to 3: what is run on the two-peak curves, and what the paper reports for it."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.paper.baselines import function_on_function, scalar_on_function
from benchmarks.paper.contenders import (
    GLOBAL,
    LOCAL,
    SFCPP,
    Conformal,
    Regression,
    fragments,
    sparse,
    until,
)
from benchmarks.paper.trials import Answer, Contender, Mean, Trial
from curvecast import Forecaster, Method
from curvecast.evaluation.simulated import two_peaks

HISTORY = 100
POINTS = 100
PUBLISHED_REPLICATES = 500
NEW_CURVES = 3
"""Predicted from each history. The paper predicts one; more estimate the same figures better."""


@dataclass(frozen=True, eq=False)
class Case:
    """A method on curves with or without phase variation, and the published figures, if any.

    Attributes:
        setting: what sets the case apart from others of its name.
        promised: whether the band promises to hold the whole curve at its level.
    """

    name: str
    setting: str
    contender: Contender
    phase: bool = True
    published_whole: float | None = None
    published_length: float | None = None
    promised: bool = False

    @property
    def published(self) -> Mean | None:
        """The published coverage of the whole curve, with its binomial standard error."""
        share = self.published_whole
        if share is None:
            return None
        return Mean(share, np.sqrt(share * (1 - share) / PUBLISHED_REPLICATES))


FFCP = Conformal("forecast", LOCAL, everywhere=True)
SFCP = Conformal("amplitude", LOCAL)
VARIATION = {False: "none", True: "with"}
CANDIDATES = {
    "the median": (0.5,),
    "9 deciles": tuple(np.linspace(0.1, 0.9, 9)),
    "20, from 0.002 to 0.9": tuple(np.geomspace(0.002, 0.9, 20)),
}
"""Other candidates for the bandwidth than the library's, as quantiles of the distances."""

_WHOLE_CURVE: dict[str, tuple[Contender, float | None, float | None]] = {
    "SoF": (Regression(scalar_on_function), 0.174, 0.0),
    "SoF, noise added": (Regression(scalar_on_function, noise=True), None, None),
    "FoF": (Regression(function_on_function), 0.0, 0.0),
    "FoF, noise added": (Regression(function_on_function, noise=True), None, None),
    "FFCP": (FFCP, 0.690, 0.362),
    "FFCP, `global`": (replace(FFCP, method=GLOBAL), None, None),
    "FFCP, unobserved half": (replace(FFCP, everywhere=False), None, None),
    "default forecast": (Conformal("forecast"), None, None),
    "SFCP": (SFCP, 0.680, 0.674),
    "SFCP, `global`": (replace(SFCP, method=GLOBAL), None, None),
    "default amplitude": (Conformal("amplitude"), None, None),
}
POINTWISE = [
    Case(name, VARIATION[phase], contender, phase, published[phase])
    for phase in VARIATION
    for name, (contender, *published) in _WHOLE_CURVE.items()
]
SIMULTANEOUS = [
    Case(band, VARIATION[phase], Conformal(band, coverage="simultaneous"), phase, promised=True)
    for phase in VARIATION
    for band in ("forecast", "amplitude")
]
BANDWIDTHS = [
    replace(
        case, name=f"{case.name}, {name}", contender=replace(case.contender, quantiles=quantiles)
    )
    for case in POINTWISE
    if case.contender in (FFCP, SFCP)
    for name, quantiles in CANDIDATES.items()
]
PATTERNS = [
    Case(name, times.__name__, Conformal(band, method, times))
    for times, papers in ((fragments, replace(LOCAL, fragment_weights="equal")), (sparse, LOCAL))
    for name, band, method in (
        ("SFCP", "amplitude", papers),
        ("default amplitude", "amplitude", Method()),
        ("default forecast", "forecast", Method()),
    )
]


def _phase_cases(cut_off: float, whole: float, length: float) -> list[Case]:
    setting, papers = str(cut_off), Conformal("phase", SFCPP, until(cut_off))
    deciles = replace(papers, quantiles=CANDIDATES["9 deciles"])
    coarse, fine = (replace(papers, method=Method(phase_knots=knots)) for knots in (5, None))
    return [
        Case("SFCPP", setting, papers, published_whole=whole, published_length=length),
        Case("SFCPP, 9 deciles", setting, deciles, published_length=length),
        Case("default, 5 knots", setting, coarse, published_length=length, promised=True),
        Case("default, 100 knots", setting, fine, promised=True),
    ]


PHASE = [
    *_phase_cases(0.25, 0.868, 0.199),
    *_phase_cases(0.5, 0.878, 0.169),
    *_phase_cases(0.75, 0.894, 0.168),
]
CASES = [*POINTWISE, *SIMULTANEOUS, *BANDWIDTHS, *PATTERNS, *PHASE]

Results = dict[Case, list[list[Answer]]]
"""For each case and replicate, the answers for that replicate's new curves."""


def replicate(seed: int) -> list[list[Answer]]:
    """Draw a history with and without phase variation, fit each once, and answer every case."""
    trials = {}
    for phase in VARIATION:
        curves = two_peaks(HISTORY + NEW_CURVES, POINTS, phase=phase, seed=seed)
        model = Forecaster().fit(curves[:HISTORY])
        trials[phase] = [Trial(curves[:HISTORY], model, curve) for curve in curves[HISTORY:]]
    return [[case.contender(trial) for trial in trials[case.phase]] for case in CASES]
