"""Covariates at any spacing, laid on a series' grid."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from curvecast.series import Readings, SeriesSpec, Stamps, cut_periods
from curvecast_server.contents.covariate_curves import TimedCovariate, is_known
from curvecast_server.covariates.columns import TimedColumn

NAN = np.nan
DAY = np.datetime64("2024-01-01")
HOURLY = SeriesSpec("day", 3600)


def stamps_at(hours, first="2024-01-01"):
    return Stamps.of(datetime.fromisoformat(first) + timedelta(hours=float(h)) for h in hours)


def laid(hours, cells, spec=HOURLY, first="2024-01-01"):
    column = TimedColumn.of("x", stamps_at(hours, first), list(cells))
    return TimedCovariate.of(column.latest(spec.timezone), column.labels, spec)


def test_finer_numbers_are_averaged_and_labels_take_the_first():
    hours = np.arange(6) / 3
    assert_array_equal(laid(hours, [1, 2, 6, 4, 5, 9]).run_from(DAY, 1)[:3], [3, 6, NAN])
    assert laid(hours, "abbcdd").run_from(DAY, 1)[:3].tolist() == ["a", "c", None]


def test_coarser_numbers_are_joined_and_the_last_holds_for_its_spacing():
    run = laid([1, 4, 7], [0, 3, 9]).run_from(DAY, 1)
    assert_allclose(run[:11], [NAN, 0, 1, 2, 3, 5, 7, 9, 9, 9, NAN])


@pytest.mark.parametrize("cells", [["a", "b", "a"], [0, 1, 0]])
def test_daily_labels_and_switches_hold_for_their_day(cells):
    curves = laid([0, 24, 48], cells)
    assert curves.run_from(DAY, 3).tolist() == np.repeat(cells, 24).tolist()
    assert not is_known(curves.run_from(DAY + 3, 7)).any()
    assert curves.run_from(DAY - 7, 7) is None


def test_an_end_stamp_speaks_for_the_time_before_it():
    spec = SeriesSpec("day", 3600, stamps="end")
    assert laid([24, 48], "ab", spec).run_from(DAY, 2).tolist() == ["a"] * 24 + ["b"] * 24
    assert_allclose(laid([3, 6], [2, 5], spec).run_from(DAY, 1)[:7], [2, 2, 2, 3, 4, 5, NAN])


def test_an_outage_stays_unknown_but_a_coarser_forecast_is_joined():
    hours = [*range(6), 11, *range(12, 18), 30, *range(42, 48), 72, 96, 120]
    run = laid(hours, hours).run_from(DAY, 5)
    assert np.flatnonzero(np.isnan(run)).tolist() == [
        *range(18, 30),
        *range(31, 42),
    ]
    assert_allclose(run[~np.isnan(run)], np.flatnonzero(~np.isnan(run)))


def test_a_lone_value_fills_its_slot_alone():
    assert np.flatnonzero(~np.isnan(laid([5.5], [2]).run_from(DAY, 1))).tolist() == [5]


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize(
    ("period", "step", "first"),
    [
        ("day", 1800, "2024-03-29T00:00Z"),
        ("day", 3600, "2024-10-25T00:00Z"),
        ("week", 7200, "2024-10-25T00:00"),
        ("year", 86_400, "2024-02-26T00:00Z"),
    ],
)
def test_numbers_share_the_slots_of_readings_with_the_same_stamps(period, step, first, stamps):
    spec, hours = SeriesSpec(period, step, "Europe/Berlin", stamps=stamps), np.arange(480) / 4
    values = np.random.default_rng(0).normal(size=len(hours))
    periods = cut_periods(Readings.of(stamps_at(hours, first), values, spec.timezone), spec)
    curves = laid(hours, values, spec, first).of_periods(periods.starts)
    is_read = ~np.isnan(periods.values)
    assert_allclose(curves[is_read], periods.values[is_read])
    assert not np.isnan(curves[spec.skipped(periods.starts)]).any()


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_the_digest_of_the_past_changes_with_its_curves_and_not_with_a_new_forecast(stamps):
    spec, random = SeriesSpec("day", 3600, stamps=stamps), np.random.default_rng(0)
    start, outcomes = DAY + 100, set()
    days = np.arange(DAY - 40, start)
    for _ in range(150):
        hours = np.cumsum(random.choice(random.choice([1, 3, 24, 200, 700], 2), 300))
        hours = hours[hours < 24 * 140]
        values = random.normal(size=len(hours))
        one, row = laid(hours, values, spec), random.integers(len(hours))
        if random.random() < 0.5:
            other = laid(np.delete(hours, row), np.delete(values, row), spec)
        else:
            other = laid(hours, values + (hours == hours[row]), spec)
        is_same = np.array_equal(one.of_periods(days), other.of_periods(days), equal_nan=True)
        has_one_digest = one.digest_before(start) == other.digest_before(start)
        if not is_same or hours[row] > 24 * 100:
            assert has_one_digest == is_same
            outcomes.add(is_same)
    assert outcomes == {True, False}
