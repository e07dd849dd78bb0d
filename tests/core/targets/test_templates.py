"""Each kind of day is compared with its own, under a penalty that suits the series."""

import numpy as np
import pandas as pd
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic

HOURS = np.arange(24)


def fitted(curves, dates, **options):
    calendar = Calendar(period="day", starts=dates, holidays="US")
    return Forecaster(**options).fit(curves, HOURS, calendar=calendar)


def simulated(days, **options):
    return fitted(traffic(days, 24), np.datetime64("2024-01-01") + np.arange(days), **options)


@pytest.mark.parametrize(
    ("days", "start", "kind", "template"),
    [
        (120, "2024-05-24", "working", "working"),
        (120, "2024-05-25", "saturday", "saturday"),
        (120, "2024-05-27", "sunday", "sunday"),
        (30, "2024-02-03", "saturday", "days_off"),
    ],
)
def test_the_answer_names_the_kind_and_what_it_is_compared_with(days, start, kind, template):
    model = simulated(days)
    answer = model.predict([], start=start)
    assert (answer.day_kind, answer.phase.method["template"]) == (kind, template)
    assert answer.holiday == ("Memorial Day" if start == "2024-05-27" else None)
    np.testing.assert_array_equal(answer.amplitude.template, model.template(date=start))


def test_a_penalty_that_is_set_is_kept_and_plain_curves_have_none():
    assert simulated(30, penalty=2.5).predict([]).phase.method["penalty"] == 2.5
    assert Forecaster().fit(traffic(30, 24)).predict([]).phase.method["penalty"] == 0


@pytest.fixture
def i94(real_data):
    rows = pd.read_csv(
        real_data / "i94_metro_interstate_traffic_volume.csv", parse_dates=["date_time"]
    )
    times = rows.date_time.dt
    days = rows.groupby([times.normalize(), times.hour]).traffic_volume.mean().unstack().dropna()
    return days["2018":]


@pytest.mark.parametrize("date", ["2018-09-05", "2018-09-19", "2018-09-23"])
def test_an_ordinary_day_on_i94_is_on_time(i94, date):
    past = i94[i94.index < date]
    model = fitted(past.to_numpy(), past.index.to_numpy("datetime64[D]"))
    phase = model.predict(i94.loc[date].to_numpy()[:10], start=date, bands=["phase"]).phase
    assert 60 * np.abs(phase.point - HOURS).mean() < 12


@pytest.mark.parametrize("minutes", [-45, 45])
def test_a_morning_that_is_shifted_as_none_was_before_is_seen_to_be(i94, minutes):
    past, shift = i94[i94.index < "2018-09-19"], minutes / 60
    moved = np.interp(HOURS - shift, HOURS, i94.loc["2018-09-19"])
    model = fitted(past.to_numpy(), past.index.to_numpy("datetime64[D]"))
    phase = model.predict(moved[:10], start="2018-09-19", bands=["phase"]).phase
    assert 0.7 < (phase.point[6] - 6) / shift < 1.2


def test_the_template_of_i94s_sharp_morning_peak_is_as_high_as_the_days_own(i94):
    model = fitted(i94.to_numpy(), i94.index.to_numpy("datetime64[D]"))
    peaks = i94[i94.index.day_of_week < 5].loc[:, 5:10].max(axis=1)
    assert model.template(date="2018-10-02")[5:11].max() == pytest.approx(peaks.mean(), rel=0.03)
