"""Bands for the days between holidays, forecast from days before."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic
from curvecast.live.holiday_season import HolidaySeason


def margin(first, new, holidays="GB-ENG"):
    return HolidaySeason(np.arange(first, np.datetime64(new) + 1), holidays).margin()


def test_a_season_counts_as_seen_though_easter_has_moved():
    assert margin("2024-03-01", "2025-04-19") < margin("2024-05-15", "2025-04-19")


def test_christmas_says_nothing_of_easter():
    assert margin("2024-11-01", "2025-04-19") == margin("2025-02-01", "2025-04-19") > 1


@pytest.mark.parametrize(("new", "holidays"), [("2014-12-10", "GB-ENG"), ("2014-12-24", None)])
def test_other_days_have_no_margin(new, holidays):
    assert margin("2014-01-10", new, holidays) == 1


def test_the_band_and_the_total_of_a_first_christmas_eve_have_the_margin(monkeypatch):
    days = traffic(100, 24, first_day="2014-09-11")
    starts = np.datetime64("2014-09-11") + np.arange(100)
    calendar = Calendar(period="day", starts=starts, holidays="GB-ENG")

    def widths():
        model = Forecaster().fit(days, np.arange(24), calendar=calendar)
        answer = model.predict([], bands=["forecast"], horizon="5d", windows=[(96, 120)])
        (band,), (total,) = answer.ahead.intervals, answer.summaries[0].total.intervals
        hourly = band.upper - band.lower
        return np.array([hourly[:24].mean(), hourly[96:].mean(), total.upper - total.lower])

    widened = widths()
    monkeypatch.setattr(HolidaySeason, "margin", lambda _: 1.0)
    today, christmas_eve, total = widened / widths()
    assert today == 1
    assert [christmas_eve, total] == pytest.approx([1.8, 1.8], rel=0.05)
