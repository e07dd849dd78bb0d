"""Simulated curves and the methods that many tests run through."""

from curvecast import Method
from curvecast.evaluation.simulated import two_peaks

CURVES = two_peaks(101, 30)
TODAY = CURVES[-1]
METHODS = [
    Method(),
    Method(smoother="ridge", phase_score="fisher_rao", phase_knots=6),
    Method(smoother="neighborhood"),
    Method(distance="fisher_rao", kernel="triangular"),
    Method(distance="amplitude"),
    Method(tuning="local"),
    Method(tuning="global", phase_score="fisher_rao"),
]
