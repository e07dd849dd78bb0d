"""Changes of spacing and of level, which are reported and exclude nothing."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from tests.core.series.screening.series import DAYS, at, road, screened, screened_today, verdicts


def denser(first, after=None, *, divided=True):
    """Return a road with three readings to a slot between two places, and its counts."""
    counts = np.ones((DAYS, 96), np.uint8)
    counts.ravel()[first:after] = 3
    return road(96) / (counts if divided else 1), counts


@pytest.mark.parametrize(
    ("first", "since"),
    [(96 * 27, "2024-01-28 00:00"), (96 * 27 + 50, "2024-01-28 12:30"), (-20, "2024-04-29 19:00")],
)
def test_means_of_denser_counts_are_named_and_learned_in_one_unit(first, since):
    screening = screened(*denser(first))
    (finding,) = screening.findings
    assert (finding.kind, finding.excluded, finding.start) == ("spacing_change", False, at(since))
    assert f"From {since} readings come every 5min, not 15min" in finding.message
    assert "aggregation=sum" in finding.message
    assert screening.values == pytest.approx(road(96) / 3)


def test_the_advice_to_sum_leaves_nothing_to_report():
    assert screened(*denser(96 * 27, divided=False), aggregation="sum").findings == ()


def test_denser_readings_of_a_level_are_only_named():
    screening = screened(*denser(96 * 27, divided=False))
    assert [finding.message for finding in screening.findings] == [
        "From 2024-01-28 00:00 readings come every 5min, not 15min."
    ]
    assert (screening.values == road(96)).all()


def test_sums_of_a_level_are_told_to_be_means():
    days, counts = denser(96 * 27, divided=False)
    (finding,) = screened(days * counts, counts, aggregation="sum").findings
    assert "aggregation=mean" in finding.message


def test_a_passing_change_of_spacing_is_undone():
    screening = screened(*denser(96 * 50 + 7, 96 * 60 + 70))
    assert [finding.factor for finding in screening.findings] == [1 / 3, 3]
    assert screening.values == pytest.approx(road(96))


def test_todays_change_of_spacing_gives_its_factor_and_no_fault():
    days, counts = denser(96 * 50, -96 + 30)
    faulty, (finding,) = screened_today(days, 40, counts)
    assert (finding.start, finding.factor) == (at("2024-04-29T07:30"), 3)
    assert not faulty.any()


def test_readings_that_are_sparser_than_the_step_are_named():
    days = road(96)
    days[100:, np.arange(96) % 4 > 0] = np.nan
    (finding,) = screened(days).findings
    assert "every 1h, not 15min, which leaves slots of 15min empty" in finding.message


def test_lost_and_irregular_readings_are_no_change_of_spacing():
    random = np.random.default_rng(0)
    for counts in (3 - (random.random((DAYS, 96)) < 0.1), 1 + random.poisson(road(96) / 500)):
        assert screened(road(96), counts).findings == ()


@pytest.mark.parametrize("first", [40, DAYS - 5])
@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_lasting_change_of_level_is_reported_and_kept(first, factor):
    days = road()
    days[first:] *= factor
    screening = screened(days)
    assert verdicts(screening.findings) == [("level_shift", False)]
    assert screening.findings[0].start == np.datetime64("2024-01-01") + first
    assert ("% lower" if factor < 1 else "times as high") in screening.findings[0].message
    assert (screening.values == days).all()


def test_a_quiet_new_year_is_no_shift_while_it_lasts():
    days = traffic(370, 24)
    days[357:] /= 2
    assert screened(days).findings == ()


def test_a_season_and_a_holiday_week_are_no_shift():
    days = road() * (1 - 0.6 * np.cos(np.arange(DAYS) / 365 * 2 * np.pi))[:, None]
    days[60:69] /= 2
    assert screened(days).findings == ()


def test_a_holiday_beside_a_spell_of_lost_readings_converts_nothing():
    days = road()
    days[40:60, ::2], days[60:67] = np.nan, days[60:67] / 2
    screening = screened(days)
    assert [one.factor for one in screening.findings if one.kind == "spacing_change"] == [1, 1]
    assert (screening.values[:40] == days[:40]).all()


def test_a_long_series_is_screened_in_parts_to_the_same_end(monkeypatch):
    days, counts = denser(96 * 100)
    days[10, 50] = days[70, 50] = 350_000
    whole = screened(days, counts)
    monkeypatch.setattr("curvecast.series.screening.history._SLOTS_AT_ONCE", 96 * 45)
    parts = screened(days, counts)
    assert parts.findings == whole.findings
    assert np.array_equal(parts.values, whole.values, equal_nan=True)
    assert parts.faulty.sum() == 2
