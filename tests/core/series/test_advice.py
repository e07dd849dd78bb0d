"""Advice comes where the values plainly need it, and nowhere else."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from curvecast.series import SeriesSpec, fill_gaps
from curvecast.series.advice import advise
from tests.core.series.feeds import cut

HOURLY = SeriesSpec("day", 3600)
FLOW = traffic(30, 24).round()
SPARSE = np.random.default_rng(0).poisson(FLOW / FLOW.mean() * 3)
LOST = np.random.default_rng(1).random(FLOW.shape) < 0.1


def options(values, spec=HOURLY, seconds=None):
    periods = cut(values, spec, seconds)
    usable = fill_gaps(periods.values, spec.grid).usable
    return [dict(advice.options) for advice in advise(periods, spec, usable)]


@pytest.mark.parametrize(
    "totals",
    [FLOW.cumsum(), FLOW.cumsum() % 1e6, FLOW.cumsum(axis=1), (SPARSE > 6).cumsum()],
    ids=["plain", "rolling over", "reset daily", "mostly still"],
)
def test_a_meter_is_recognised(totals):
    assert options(totals) == [{"aggregation": "difference"}]


def test_omitted_zeros_are_recognised():
    assert options(np.where(SPARSE, SPARSE, np.nan)) == [{"absent": "zero"}]


def test_too_short_a_step_gets_the_one_that_works():
    assert options(FLOW, SeriesSpec("day", 900), 3600) == [{"step": "1h"}]


def test_a_feed_that_has_since_got_denser_keeps_its_step():
    days = traffic(150, 24)
    days[:90, ::2] = np.nan
    assert options(days) == []


def test_too_few_years_are_offered_as_weeks():
    spec, days = SeriesSpec("year", 86_400), np.resize(FLOW, 3660)
    assert options(days[:500], spec) == [{"period": "week"}]
    assert options(days, spec) == []


@pytest.mark.parametrize(
    "values",
    [FLOW, SPARSE, np.where(LOST, np.nan, FLOW), np.where(LOST, np.nan, SPARSE), 0 * FLOW],
    ids=["flow", "sparse", "lost readings", "sparse with zeros and losses", "constant"],
)
def test_ordinary_values_get_no_advice(values):
    assert options(values) == []
