"""The last slot is unseen until it has its usual readings."""

import numpy as np
import pandas as pd
import pytest

from curvecast.series import (
    Readings,
    SeriesSpec,
    Stamps,
    cut_periods,
    parse_step,
    without_open_slot,
)


def is_open(times, period="day", step="1h", timezone=None):
    spec = SeriesSpec(period, parse_step(step), timezone)
    stamps = Stamps.of(pd.DatetimeIndex(times).to_pydatetime())
    periods = cut_periods(Readings.of(stamps, np.ones(len(stamps)), timezone), spec)
    seen = without_open_slot(periods, spec)
    hidden = np.isnan(seen.values) & ~np.isnan(periods.values)
    assert np.flatnonzero(hidden).tolist() in ([], [np.flatnonzero(periods.counts)[-1]])
    return bool(hidden.any())


@pytest.mark.parametrize(
    ("first", "last", "pace", "period", "step"),
    [
        ("2024-03-01", "2024-03-09 06:45", "15min", "day", "1h"),
        ("2024-03-01", "2024-03-09 00:45", "15min", "day", "1h"),
        ("2024-03-01", "2024-03-09 23:45", "15min", "day", "1h"),
        ("2024-03-09", "2024-03-09 01:45", "15min", "day", "1h"),
        ("2020-01-01", "2024-02-29", "D", "year", "1mo"),
        ("2020-01-01", "2025-02-28", "D", "year", "1mo"),
        ("2025-01-01", "2025-03-31", "D", "year", "1mo"),
        ("2021-01-01", "2023-12-31", "D", "year", "1w"),
        ("2023-01-01", "2024-02-28 18:00", "6h", "year", "1d"),
        # The clock changes on these Sundays.
        ("2024-03-01", "2024-03-31 23:00", "h", "week", "1d"),
        ("2024-10-01", "2024-10-27 23:00", "h", "week", "1d"),
        ("2024-03-01", "2024-03-31 03:45", "15min", "day", "4h"),
        ("2024-10-01", "2024-10-27 03:45", "15min", "day", "4h"),
        ("2024-10-01", "2024-10-27 03:45", "15min", "day", "1h"),
        ("2024-10-01", "2024-10-28 02:45", "15min", "day", "1h"),
    ],
)
def test_a_slot_is_seen_with_its_last_reading(first, last, pace, period, step):
    times = pd.date_range(first, last, freq=pace, tz="Europe/Berlin")
    assert is_open(times[:-1], period, step, "Europe/Berlin")
    assert not is_open(times, period, step, "Europe/Berlin")


def test_one_reading_a_slot_is_always_seen():
    hours = pd.date_range("2024-10-24", "2024-10-29", freq="h", tz="Europe/Berlin")
    assert not any(is_open(hours[:k], timezone="Europe/Berlin") for k in range(1, len(hours)))
    months = pd.date_range("2022-01-01", "2024-12-01", freq="MS")
    assert not any(is_open(months[:k], "year", "1mo") for k in range(1, len(months)))


def test_a_slot_that_lost_a_reading_waits_for_the_next_slot():
    times = pd.date_range("2024-03-01", "2024-03-09 07:00", freq="15min").delete(-3)
    assert is_open(times[:-1])
    assert is_open(times)  # and `is_open` checks that 06:00 is no longer hidden


def test_the_pace_may_follow_the_time_of_day():
    times = pd.date_range("2024-03-01", "2024-03-10", freq="15min")
    times = times[(times.minute == 0) | ((times.hour >= 6) & (times.hour < 20))]
    assert is_open(times[times <= "2024-03-09 06:00"])
    assert not is_open(times[times <= "2024-03-09 20:00"])


@pytest.mark.parametrize(("old", "new"), [("h", "15min"), ("15min", "h")])
def test_a_change_of_pace_is_followed(old, new):
    before = pd.date_range("2024-03-01", "2024-03-08 23:59", freq=old)
    since = pd.date_range("2024-03-09", "2024-03-09 03:00", freq=new)
    assert is_open(before.append(since)) == (new == "15min")


def test_an_irregular_feed_waits_for_about_as_many_readings_as_before():
    seconds = np.sort(np.random.default_rng(0).uniform(0, 86_400 * 5, 5 * 24 * 60))
    times = pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds.round(), "s")
    for hour in range(24):
        assert is_open(times[times < f"2024-03-05 {hour:02}:25"])
