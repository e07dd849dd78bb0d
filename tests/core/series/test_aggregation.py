"""Sums, events, meters, stamps at an interval's end, and slots with no reading."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose, assert_array_equal

from curvecast.series import Readings, SeriesSpec, cut_periods, without_open_slot
from curvecast.series.absence import with_silent_periods, with_zeros
from curvecast.series.open_slot import short_slots
from tests.core.series.feeds import MONDAY, cut, stamps

SUM = SeriesSpec("day", 3600, aggregation="sum")
COUNT = SeriesSpec("day", 3600, aggregation="count", absent="zero")
METER = SeriesSpec("day", 3600, aggregation="difference")


def test_a_sum_adds_up_a_slot_and_leaves_an_empty_one_unknown():
    values = cut([1, 2, nan, nan, 0, 0], SUM, 1800).values
    assert_array_equal(values[0, :4], [3, nan, 0, nan])


def test_a_sum_that_lacks_a_reading_is_short_unless_the_readings_are_uneven():
    readings = np.ones(96)
    readings[41] = nan
    assert np.flatnonzero(short_slots(cut(readings, SUM, 900), SUM)).tolist() == [10]
    events = np.where(np.random.default_rng(0).random(1440) < 0.2, 1, nan)
    assert not short_slots(cut(events, SUM, 60), SUM).any()


def test_events_at_one_moment_all_count():
    times = stamps(*["2024-01-01T08:05"] * 3, "2024-01-01T08:59", "2024-01-01T09:00")
    events = Readings.of(times, np.ones(5), None, are_events=True)
    assert_array_equal(cut_periods(events, COUNT).values[0, 8:10], [4, 1])


@pytest.mark.parametrize("spec", [COUNT, SUM])
def test_a_total_of_events_is_open_until_its_slot_is_over(spec):
    events = np.where(np.random.default_rng(0).random(1440 + 600) < 0.2, 1, nan)
    events[-60:] = 1  # far more than usual
    periods = cut(events, spec, 60)
    assert np.isnan(without_open_slot(periods, spec, elapsed=9).values[1, 9])
    assert without_open_slot(periods, spec, elapsed=10).values[1, 9] == 60


@pytest.mark.parametrize(
    ("totals", "counted"),
    [
        ([500, 510, 530, 530], [nan, 10, 20, 0]),
        ([99_970, 99_990, 15, 40], [nan, 20, 25, 25]),
        ([65_500, 65_530, 24, 50], [nan, 30, 30, 26]),
        ([95_000, 95_020, 7, 30], [nan, 20, nan, 23]),
        ([500, 510, 0, 530, 540], [nan, 10, nan, nan, 10]),
        ([500, 510, nan, 530, 540], [nan, 10, nan, nan, 10]),
    ],
    ids=["plain", "decimal rollover", "binary rollover", "reset", "a false 0", "missed reading"],
)
def test_a_meter_gives_what_it_counted_or_nothing(totals, counted):
    assert_array_equal(cut(totals, METER).values[0, : len(counted)], counted)


@pytest.mark.parametrize("seconds", [60, 420, 840, 1500, 3599])
def test_a_steady_meter_gives_its_rate_however_it_is_read(seconds):
    totals = np.arange(86_400 // seconds) * seconds / 36
    assert_allclose(cut(totals, METER, seconds).values[0, 1:-1], 100, rtol=0.02)


def test_a_meter_that_only_reports_changes_counts_them_where_they_come():
    spec = SeriesSpec("day", 3600, aggregation="difference", absent="zero")
    periods = with_zeros(cut([5, 6, nan, nan, nan, nan, nan, nan, 9], spec), spec)
    assert_array_equal(periods.values[0, :10], [nan, 1, 0, 0, 0, 0, 0, 0, 3, 0])


def test_stamps_at_the_end_fill_a_day_from_one_to_midnight():
    spec = SeriesSpec("day", 3600, stamps="end")
    periods = cut(np.arange(24), spec, first="2024-01-01T01:00")
    assert periods.ids == ["2024-01-01"]
    assert_array_equal(periods.values[0], np.arange(24))


def test_the_interval_that_ends_as_the_clock_jumps_began_before_it():
    spec = SeriesSpec("day", 3600, "Europe/Berlin", stamps="end", absent="zero")
    times = stamps("2024-03-31T01:00", "2024-03-31T03:00", "2024-03-31T04:00")
    periods = with_zeros(cut_periods(Readings.of(times, [1, 2, 3], spec.timezone), spec), spec)
    assert_array_equal(periods.values[0, :5], [1, 2, nan, 3, 0])


def test_only_slots_that_are_over_become_zeros():
    periods = cut([nan, 1, nan, 1], COUNT)
    assert_array_equal(with_zeros(periods, COUNT, 0).values[0, :5], [0, 1, 0, 1, nan])
    assert_array_equal(with_zeros(periods, COUNT, 6).values[0, 3:7], [1, 0, 0, nan])


def test_silent_days_are_zeros_but_silent_months_are_not():
    days = np.full(50, nan)
    days[[0, 3, 45]] = 1
    periods = with_silent_periods(cut(days, COUNT, 86_400), COUNT, MONDAY + 47)
    assert_array_equal(periods.starts, MONDAY + np.array([0, 1, 2, 3, 45, 46]))
    assert_array_equal(periods.values.sum(axis=1), [1, 0, 0, 1, 1, 0])
