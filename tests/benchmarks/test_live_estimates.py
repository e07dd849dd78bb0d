import numpy as np
import pytest

from benchmarks.live_trial.estimates import coverage, score_ratio, variance_of_sum

DATES = np.datetime64("2024-01-01") + np.arange(56)
RUNS = 400
"""A spread from this many runs has a relative standard error of 1/√800, or 3.5%."""


def drifting(random, carry):
    """Standard normal values for the dates, of which each keeps `carry` of the one before."""
    values = random.normal(size=len(DATES))
    for day in range(1, len(values)):
        values[day] = carry * values[day - 1] + np.sqrt(1 - carry**2) * values[day]
    return values


def stated_over_real_error(estimates):
    stated = np.sqrt(np.mean([estimate.standard_error**2 for estimate in estimates]))
    return stated / np.std([estimate.value for estimate in estimates])


def test_dates_far_apart_give_the_textbook_standard_error():
    values = np.array([1.0, 4, 2, 9, 3])
    variance = variance_of_sum((values - values.mean()) / 5, DATES[::8][:5])
    assert variance == pytest.approx(values.var(ddof=1) / 5)


def test_copies_of_a_sensor_do_not_shrink_the_error():
    covered = np.random.default_rng(0).random(56) < 0.9
    alone, copied = coverage(covered, DATES, 0.9), coverage(np.tile(covered, 9), [*DATES] * 9, 0.9)
    assert copied.standard_error == pytest.approx(alone.standard_error, rel=0.1)


def test_no_miss_is_not_taken_for_certainty():
    found = coverage(np.ones(56, bool), DATES, 0.99)
    assert found.standard_error == pytest.approx(np.sqrt(0.99 * 0.01 / 56))
    assert found.agrees_with(0.99)
    assert not found.agrees_with(0.9)


@pytest.mark.parametrize("carry", [0, 0.5])
def test_coverage_states_its_real_error_when_sensors_share_their_days(carry):
    random, dates = np.random.default_rng(0), DATES.repeat(10)
    estimates = [
        coverage(drifting(random, carry).repeat(10) + random.normal(size=560) < 0, dates, 0.5)
        for _ in range(RUNS)
    ]
    assert stated_over_real_error(estimates) == pytest.approx(1, abs=0.15)


def test_the_ratio_is_a_geometric_mean_over_sensors_of_their_totals():
    ours, theirs = [1, 3, 2000, 6000], [4, 4, 500, 500]
    assert score_ratio(ours, theirs, list("aabb"), DATES[[0, 1, 0, 1]]).value == pytest.approx(2)


@pytest.mark.parametrize(("by_day", "by_sensor"), [(0.3, 0), (0, 0.2)])
def test_the_ratio_states_its_real_error(by_day, by_sensor):
    random, sensors, dates = np.random.default_rng(0), np.tile(np.arange(6), 56), DATES.repeat(6)
    estimates = []
    for _ in range(RUNS):
        theirs = random.gamma(4, size=len(dates))
        shared = (
            by_day * drifting(random, 0.3).repeat(6) + by_sensor * random.normal(size=6)[sensors]
        )
        ours = theirs * np.exp(shared + random.normal(0, 0.2, len(dates)))
        estimates.append(score_ratio(ours, theirs, sensors, dates))
    assert stated_over_real_error(estimates) == pytest.approx(1, abs=0.15)
