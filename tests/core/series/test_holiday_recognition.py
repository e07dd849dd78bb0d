import numpy as np
import pytest

from benchmarks.accuracy.datasets import MAIN
from curvecast.data.calendar import is_holiday
from curvecast.evaluation.simulated import traffic
from curvecast.series.holiday_recognition import guess_holidays

DATES = np.datetime64("2024-01-01") + np.arange(366)


@pytest.mark.parametrize("code", ["US", "GB-ENG", "FR", "JP", "PL"])
def test_a_country_is_recognised_by_its_days_off(code):
    curves = traffic(366, 24)
    curves[is_holiday(DATES, code)] = curves[6]
    assert guess_holidays(DATES, curves) == code


@pytest.mark.parametrize("seed", range(10))
def test_a_series_without_holidays_is_given_none(seed):
    assert guess_holidays(DATES, traffic(366, 24, seed)) is None
    assert guess_holidays(DATES, np.random.default_rng(seed).normal(size=(366, 24))) is None


def test_christmas_and_new_year_alone_name_no_country():
    dates, curves = np.datetime64("2024-12-02") + np.arange(35), traffic(35, 24)
    curves[[23, 30]] = curves[6]
    assert guess_holidays(dates, curves) is None


@pytest.mark.parametrize("source", MAIN, ids=lambda source: source.name)
def test_real_series_are_recognised(real_data, source):
    series = source.read(real_data)
    assert guess_holidays(series.dates, series.curves) == source.holidays
