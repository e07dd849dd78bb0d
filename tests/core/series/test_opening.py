"""Hours and weekdays that regularly have no reading."""

import numpy as np
import pytest

from curvecast.series import SeriesSpec
from curvecast.series.opening import Opening
from tests.core.series.feeds import MONDAY, cut

HOURLY = SeriesSpec("day", 3600)
NEXT = MONDAY + 56


def eight_weeks():
    return np.ones((8, 7, 24))


def opening(values, spec=HOURLY):
    return Opening.of(cut(values, spec), spec)


def test_a_shop_has_its_own_hours_on_saturdays_and_none_on_sundays():
    shop = eight_weeks()
    shop[:, :, :9] = shop[:, :, 18:] = shop[:, 5, 13:] = shop[:, 6] = np.nan
    shop[-1, 2, 11] = shop[-2, 0] = np.nan  # a lost reading, and a holiday
    hours = opening(shop)
    assert [hours.slots(NEXT + day).tolist() for day in (0, 2)] == [list(range(9, 18))] * 2
    assert hours.slots(NEXT + 5).tolist() == [9, 10, 11, 12]
    assert [hours.next_open(NEXT + day) - NEXT for day in (4, 5, 6)] == [4, 5, 7]


def test_the_hours_follow_the_daylight():
    spec, minutes = SeriesSpec("day", 900), np.arange(96) * 15 - 720
    half_days = np.linspace(480, 240, 120)[:, None]
    slots = opening(np.where(abs(minutes) <= half_days, 1, np.nan), spec).slots(MONDAY + 120)
    assert 240 <= minutes[slots].max() <= 270


def test_a_week_of_days_closes_its_one_empty_day():
    spec, weeks = SeriesSpec("week", 86_400), np.ones((5, 7))
    weeks[:, 6] = np.nan
    assert opening(weeks, spec).slots(NEXT).tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "empty",
    [np.s_[:, :, 3], np.s_[-1, :, 12:], np.s_[:, :, 1::2], np.s_[-2:, :]],
    ids=["one hour a night", "a week of afternoons", "too short a step", "two silent weeks"],
)
def test_what_is_only_a_gap_is_not_closed(empty):
    values = eight_weeks()
    values[empty] = np.nan
    assert opening(values).open.all()
