"""Summaries hold as often as they say."""

import math

import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast._runtime.cache import MemoryCache
from curvecast.data.split import shuffle_by_ids
from curvecast.evaluation.simulated import traffic, two_peaks
from tests.core.checks import assert_mean_near


def held(summary, curve, grid):
    inside = (summary.start <= grid) & (grid < summary.end)
    truths = curve[inside].sum(), curve[inside].max(), grid[inside][curve[inside].argmax()]
    estimates = summary.total, summary.peak_value, summary.peak_time
    return [
        [each.lower <= truth <= each.upper for each in estimate.intervals]
        for estimate, truth in zip(estimates, truths, strict=True)
    ]


def test_plain_curves_keep_the_guarantee_when_each_takes_the_new_ones_place():
    """The total holds exactly ⌈level·(n + 1)⌉; a peak no fewer, as ties and the band widen it."""
    curves, grid, levels = two_peaks(37, 12), np.arange(12), [0.3, 0.5, 0.8]
    ids, cache, counts = np.arange(36).astype(str), MemoryCache(), 0
    ids = ids[shuffle_by_ids(ids, 0)]
    for place in range(18, 37):
        order = np.arange(37)
        order[[place, 36]] = 36, place
        model = Forecaster(cache=cache).fit(curves[order[:-1]], grid, ids=ids)
        asked = {"levels": levels, "bands": ["forecast"], "windows": "2-12"}
        (summary,) = model.predict(curves[place, :5], **asked).summaries
        assert summary.guarantee == "finite_sample"
        counts += np.array(held(summary, curves[place], grid))
    exact = [math.ceil(level * 19) for level in levels]
    assert counts[0].tolist() == exact
    assert (counts[1:] >= exact).all()


@pytest.mark.slow
@pytest.mark.parametrize("days", [12, 60])
def test_a_series_covers_and_its_chances_are_fair(days):
    """400 simulated series: standard errors of 0.015 for coverage, and 0.022 for the chances."""
    hits, surprises, grid = [], [], np.arange(24)
    for seed in range(400):
        first = np.datetime64("2024-01-01") + seed % 7
        *past, today = traffic(days + 1, 24, seed, first)
        calendar = Calendar(period="day", starts=first + np.arange(days), holidays=None)
        threshold = past[-7][12:].max()
        asked = {"bands": ["forecast"], "windows": "12-24", "thresholds": threshold}
        model = Forecaster().fit(past, grid, calendar=calendar)
        (summary,) = model.predict(today[:10], **asked).summaries
        hits.append(np.ravel(held(summary, today, grid)))
        surprises.append((today[12:].max() > threshold) - summary.exceedance[0].probability)
    for found in np.transpose(hits):
        assert_mean_near(found, 0.9, or_above=True)
    assert_mean_near(surprises, 0)
    assert np.mean(np.square(surprises)) < 0.2  # to know nothing scores 0.25
