"""Each kind of fault is found in the history, whole and alone, and is named."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from tests.core.series.screening.series import (
    DAYS,
    HOURS,
    at,
    road,
    screened,
    verdicts,
    wandering,
)


def assert_found(days, places, kind):
    screening, expected = screened(days), np.zeros(days.shape, bool)
    expected[places] = True
    assert (screening.faulty == expected).all()
    assert np.array_equal(screening.values, np.where(expected, np.nan, days), equal_nan=True)
    assert set(verdicts(screening.findings)) == {(kind, True)}
    assert sum(finding.readings for finding in screening.findings) == expected.sum()
    return screening.findings


def test_a_spike_is_named_with_its_value_and_time():
    days = road(96)
    days[100, 61] = 350_000
    (finding,) = assert_found(days, (100, 61), "spike")
    assert (finding.start, finding.stop) == (at("2024-04-10T15:15"), at("2024-04-10T15:30"))
    assert "2024-04-10 15:15 is 350,000" in finding.message


@pytest.mark.parametrize("value", [30_000, -4_000, 1e300, 20])
@pytest.mark.parametrize("length", [1, 3])
def test_spikes_go_up_or_down_for_a_few_readings(value, length):
    days, places = road(96), (50, slice(48, 48 + length))
    days[places] = value
    assert_found(days, places, "spike")


def test_a_long_history_has_no_blind_spot():
    days = traffic(260, 96)
    places = np.unravel_index([11_999, 12_000, 12_001, 24_000], days.shape)
    days[places] = 9000
    assert_found(days, places, "spike")


def test_a_spike_at_night_need_not_pass_the_days_peak():
    days = road(96)
    days[50, 8] = 5000
    assert_found(days, (50, 8), "spike")


def test_recurring_spikes_do_not_hide_each_other():
    days, places = road(), (np.arange(0, DAYS, 4), np.arange(30) * 5 % 24)
    days[places] = np.geomspace(30_000, 1e6, 30)
    assert_found(days, places, "spike")


def test_a_spike_is_found_in_a_signed_series():
    days = 5 + 8 * wandering(0.98)
    days[70, 3] = 1234.5
    assert_found(days, (70, 3), "spike")


def test_hours_of_absurd_values_are_faulty_but_a_new_unit_is_not():
    days = road()
    days[50, 6:16] *= 5000
    assert_found(days, (50, slice(6, 16)), "spike")
    days = road()
    days[-6:] *= 1000
    assert verdicts(screened(days).findings) == [("level_shift", False), ("spike", False)]


@pytest.mark.parametrize(
    "places",
    [
        np.s_[50, 12],
        np.s_[50, 1:5],
        np.s_[50:52],
        np.s_[60:80, 11:],
        np.s_[[5, 17, 31, 35, 53, 54, 90, 102], 11:],
        np.s_[30:],
        np.s_[:110],
    ],
    ids=[
        "a reading",
        "a night",
        "days",
        "afternoons",
        "odd afternoons",
        "ongoing",
        "not installed",
    ],
)
def test_zeros_on_a_busy_road_are_an_outage(places):
    days = road()
    days[places] = 0
    assert_found(days, places, "outage")


def test_adjacent_days_of_an_outage_are_one_finding():
    days = road()
    days[60:80, 11:] = 0
    (finding,) = screened(days).findings
    assert (finding.start, finding.stop) == (at("2024-03-01T11:00"), at("2024-03-21T00:00"))
    assert "260 values from 2024-03-01 11:00 to 2024-03-20 23:00 are 0" in finding.message


@pytest.mark.parametrize(
    "days",
    [
        road() * ((HOURS >= 8) & (HOURS < 20)),
        np.random.default_rng(0).poisson(0.5, (DAYS, 24)).astype(float),
        5 + 8 * wandering(0.98),
    ],
    ids=["shop", "sparse", "signed"],
)
def test_a_long_outage_is_found_where_zeros_are_ordinary(days):
    days[50:64] = 0
    screening = screened(days)
    assert verdicts(screening.findings) == [("outage", True)]
    assert screening.faulty[50:64].all()
    assert not screening.faulty[days != 0].any()


def test_stray_counts_do_not_hide_an_outage():
    days = road()
    days[50:54] = 0
    days[[50, 51, 53], [20, 12, 9]] = 1
    assert_found(days, days == 0, "outage")


def test_an_outage_goes_on_across_missing_readings():
    days = road()
    days[50:53] = 0
    days[51, ::2] = np.nan
    assert_found(days, days == 0, "outage")


@pytest.mark.parametrize("places", [np.s_[50, 8:15], np.s_[50:53], np.s_[40:]])
def test_a_value_that_does_not_move_is_stuck(places):
    days = road()
    days[places] = 2345
    (finding,) = assert_found(days, places, "stuck")
    assert "are 2,345" in finding.message


def test_a_sensor_may_stick_often_or_at_full_scale():
    days = road()
    days[5::12, 8:18] = days[5::12, 7:8] + 1
    days[50, 6:16] = 16_383
    assert_found(days, days != road(), "stuck")


@pytest.mark.parametrize("code", [-999, -999.9, np.float32(-999.9), 9999, 65535, -1, 9.96921e36])
@pytest.mark.parametrize("share", [0.001, 0.6])
def test_no_data_codes_are_found_however_frequent(code, share):
    days = road()
    places = np.random.default_rng(0).random(days.shape) < share
    days[places] = code
    assert_found(days, places, "no_data_code")


def test_a_code_amid_the_values_is_found_by_its_frequency():
    days = road()
    days[np.random.default_rng(0).random(days.shape) < 0.02] = 999
    assert_found(days, days == 999, "no_data_code")


def test_minus_one_is_a_code_among_sparse_counts():
    days = np.random.default_rng(0).poisson(0.5, (DAYS, 24)).astype(float)
    days[50, 3] = -1
    assert_found(days, (50, 3), "no_data_code")


def test_a_series_of_nothing_but_a_code_is_all_faulty():
    (finding,) = assert_found(np.full((5, 24), -999.0), np.s_[:], "no_data_code")
    assert "are -999" in finding.message


def test_a_sum_of_codes_is_a_code():
    days = road()
    days[50, 3] = 3 * -999
    screening = screened(days, np.full(days.shape, 3), aggregation="sum")
    assert verdicts(screening.findings) == [("no_data_code", True)]


def test_faults_of_every_kind_are_found_together_in_time_order():
    days = road()
    days[20, 5], days[40:43], days[60:62], days[80, 7] = 1e6, 1234, 0, 9999
    kinds = [finding.kind for finding in screened(days).findings]
    assert kinds == ["spike", "stuck", "outage", "no_data_code"]
