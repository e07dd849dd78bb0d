"""Simulated series for the screening tests, and short ways to screen them."""

import numpy as np
from scipy.signal import lfilter

from curvecast.evaluation.simulated import traffic
from curvecast.series import Periods, SeriesSpec
from curvecast.series.screening import screen, screen_current

MONDAY = np.datetime64("2024-01-01")
DAYS = 120
HOURS = np.arange(24)
WEEKDAYS = np.arange(DAYS) % 7


def road(points=24):
    return traffic(DAYS, points)


def wandering(memory, seed=0):
    """Return (DAYS, 24) standard normal values, whose correlation after an hour is `memory`."""
    shocks = np.random.default_rng(seed).normal(size=DAYS * 24) * np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], shocks).reshape(DAYS, 24)


def spec_of(days, **options):
    return SeriesSpec("day", 86_400 // days.shape[1], **options)


def periods_of(days, counts=None):
    counts = np.isfinite(days).astype(np.uint8) if counts is None else counts
    return Periods(MONDAY + np.arange(len(days)), days, counts)


def screened(days, counts=None, **options):
    return screen(periods_of(days, counts), spec_of(days, **options))


def screened_today(days, seen, counts=None):
    """Screen the first `seen` slots of the last day, by the days before it."""
    periods, known = periods_of(days, counts), np.arange(days.shape[1]) < seen
    norms = screen(periods[:-1], spec_of(days)).norms
    values, counts = np.where(known, days[-1], np.nan), periods.counts[-1] * known
    return screen_current(norms, spec_of(days), periods.starts[-1], values, counts)


def verdicts(findings):
    return [(finding.kind, finding.excluded) for finding in findings]


def at(text):
    return np.datetime64(text, "s")
