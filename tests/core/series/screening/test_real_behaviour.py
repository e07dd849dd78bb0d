"""What is real stays, in the history and in the current period."""

import numpy as np
import pandas as pd
import pytest

from curvecast.series import Periods, SeriesSpec
from curvecast.series.screening import screen
from tests.core.series.screening.series import (
    DAYS,
    HOURS,
    WEEKDAYS,
    road,
    screened,
    screened_today,
    verdicts,
    wandering,
)

RANDOM = np.random.default_rng(0)
SHAPE = (DAYS, 24)
OPEN = (HOURS >= 8) & (HOURS < 20)
SUN = np.maximum(-np.cos(HOURS / 12 * np.pi) - np.linspace(0.4, -0.3, DAYS)[:, None], 0)
QUIET = {
    "a road": road(),
    "nights of zeros": road() * OPEN,
    "closed on Sundays": road() * (WEEKDAYS < 6)[:, None],
    "sparse counts": RANDOM.poisson(road() / 5000).astype(float),
    "small counts": RANDOM.poisson(road() / 500).astype(float),
    "negative prices": np.round(30 + 25 * wandering(0.95), 2),
    "a capacity": np.minimum(road(), 4200),
    "a capacity that looks like a code": np.minimum(np.round(road() / 4), 999),
    "a set-point": np.where(OPEN, 21, np.round(18 + wandering(0.9), 1)),
    "on and off": np.where(wandering(0.8) > 0, 255.0, 0),
    "mostly on": np.where(wandering(0.8) > -1, 2000 + 30 * wandering(0, 1), 0),
    "standby": np.where(wandering(0.8) > 1, 2000, np.round(5 + wandering(0, 1), 1)),
    "solar": np.round(5000 * SUN * np.clip(0.6 + 0.1 * wandering(0.9), 0.05, 1)),
    "a weekly job": 50 + wandering(0.5) + 400 * np.outer(WEEKDAYS == 0, HOURS == 8),
    "readings that are held": np.repeat(road()[:, ::4], 4, axis=1),
    "a constant": np.full(SHAPE, 7.0),
}
DOUBTFUL = {
    "rain": np.round(np.maximum(wandering(0.85) - 1.3, 0) * np.exp(1.2 * wandering(0, 1)), 1),
    "price spikes": (50 + 6 * wandering(0.9))
    * np.where(RANDOM.random(SHAPE) < 0.005, RANDOM.uniform(2, 10, SHAPE), 1),
    "a kettle": 120 + 15 * wandering(0.5) + (RANDOM.random(SHAPE) < 0.08) * 2000,
    "wind": np.round(np.clip(3 + 3 * wandering(0.96), 0, 9) ** 3, 1),
    "a temperature that touches -1": np.maximum(np.round(6 + 2.5 * wandering(0.98)), -1),
}


@pytest.mark.parametrize("name", QUIET)
def test_ordinary_behaviour_gives_no_finding(name):
    assert [one for one in screened(QUIET[name]).findings if one.kind != "level_shift"] == []


@pytest.mark.parametrize("name", QUIET | DOUBTFUL)
def test_nothing_real_is_excluded_on_any_weekday(name):
    days = (QUIET | DOUBTFUL)[name]
    for count in range(30, DAYS, 13):
        assert not screened(days[:count]).faulty.any()
        assert not screened_today(days[:count], 15)[0].any()


@pytest.mark.parametrize("name", ["nights of zeros", "closed on Sundays"])
def test_holidays_of_a_site_that_closes_are_only_doubted(name):
    days = QUIET[name].copy()
    days[[45, 88, 89]] = 0
    assert verdicts(screened(days).findings) == [("outage", False)] * 2


def test_a_site_that_begins_to_close_on_sundays_is_believed_after_three():
    days = road()
    days[[104, 111, 118]] = 0
    assert screened(days).findings == ()


def test_a_first_weekend_of_zeros_is_only_doubted():
    days = road()[:10]
    days[5:7] = 0
    assert verdicts(screened(days).findings) == [("outage", False)]


def test_a_series_of_nothing_but_zeros_is_only_doubted():
    findings = screened(np.zeros((20, 24))).findings
    assert verdicts(findings) == [("outage", False)]
    assert "the series has no other" in findings[0].message


def test_a_dry_season_stays():
    rain = DOUBTFUL["rain"].copy()
    rain[20:90] = 0
    assert not screened(rain).faulty.any()


def test_a_brief_jam_stays():
    days = road(96)
    days[50, 32:35] = np.round(days[50, 32:35] / 4)
    assert not screened(days).faulty.any()


@pytest.mark.parametrize(
    ("file", "column", "points"),
    [("nab_nyc_taxi.csv", "value", 48), ("epf_de.csv.gz", "OT", 24), ("epf_np.csv.gz", "OT", 24)],
)
def test_real_anomalies_and_prices_stay(real_data, file, column, points):
    days = pd.read_csv(real_data / file)[column].to_numpy(float).reshape(-1, points)
    assert not screened(days).faulty.any()
    for day in np.argsort(-np.abs(days - np.median(days, axis=0)).max(axis=1))[:8]:
        assert not screened_today(days[: day + 1], points)[0].any()


def test_winters_without_snow_are_no_outages():
    random, depths = np.random.default_rng(0), np.zeros((40, 365))
    for year in depths:
        for first in random.integers(0, 50, random.integers(4)):
            year[first : first + 12] = np.round(random.uniform(6, 9) - np.arange(12) / 4, 1)
    starts = np.arange("1980", "2020", dtype="datetime64[Y]").astype("datetime64[D]")
    periods = Periods(starts, depths, np.ones(depths.shape, np.uint8))
    assert not screen(periods, SeriesSpec("year", 86_400)).faulty.any()
