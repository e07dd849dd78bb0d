"""A backtest's scores of summaries, against the same worked out by hand."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast.data.calendar import kinds_with_holidays
from curvecast.evaluation.baseline import days_like_last
from curvecast.evaluation.scores import interval_score
from curvecast.evaluation.simulated import traffic
from curvecast.evaluation.summary_tally import reliability_table

CURVES, DATES = traffic(110, 24), np.datetime64("2024-01-01") + np.arange(110)
KINDS = np.maximum(np.arange(110) % 7 - 4, 0)
ASKED = {"bands": ["forecast"], "windows": "6-10,12-24", "thresholds": 5200}


def days_like(day, dates, holidays):
    dates = np.append(dates, day)
    return days_like_last(dates, kinds_with_holidays(dates, holidays))


def fitted(days):
    calendar = Calendar(period="day", starts=DATES[:days], holidays=None)
    return Forecaster().fit(CURVES[:days], np.arange(24), calendar=calendar)


def test_scores_are_those_of_the_predictions_and_of_days_of_the_same_kind():
    result, rows = fitted(110).backtest(cutoffs=[10], max_tests=7, **ASKED), []
    for day in range(103, 110):
        summary = fitted(day).predict(CURVES[day, :10], **ASKED).summaries[1]
        alike, truth = CURVES[:day][KINDS[:day] == KINDS[day]][-60:], CURVES[day]
        limits, crossed = summary.total.intervals[0], truth[12:].max() > 5200
        plain = np.quantile(alike[:, 12:].sum(axis=1), [0.05, 0.95])
        rows.append(
            [
                interval_score(limits.lower, limits.upper, truth[12:].sum(), 0.9),
                interval_score(*plain, truth[12:].sum(), 0.9),
                (summary.exceedance[0].probability - crossed) ** 2,
                ((alike[:, 12:].max(axis=1) > 5200).mean() - crossed) ** 2,
                interval_score(*np.quantile(alike, [0.05, 0.95], axis=0), truth, 0.9)[10:].mean(),
            ]
        )
    # The morning was over by the cut-off, so it has nothing to score.
    assert [(each.start, each.end, each.quantity, each.curves) for each in result.summaries] == [
        (12, 24, quantity, 7) for quantity in ("total", "peak_value", "peak_time")
    ]
    total, (chances,) = result.summaries[0], result.exceedance
    assert np.mean(rows, axis=0) == pytest.approx(
        [
            *(total.interval_score, total.baseline.interval_score),
            *(chances.brier_score, chances.baseline_brier_score),
            result.results[0].baseline.interval_score,
        ]
    )
    assert sum(part.curves for part in chances.reliability) == chances.curves == 7


def test_the_windows_round_peaks_are_pooled_and_a_crossing_that_was_seen_is_not_scored():
    asked = {"bands": ["forecast"], "windows": iter(["auto", "0-24"]), "thresholds": 1}
    result = fitted(40).backtest(cutoffs=[10], max_tests=2, **asked)
    totals = {(s.start, s.end): s.curves for s in result.summaries if s.quantity == "total"}
    assert totals[0, 24] == 2 <= totals[None, None]
    assert {each.start for each in result.exceedance} == {None}


def test_a_reliability_table_has_the_bins_that_were_used():
    table = reliability_table(np.array([0.01, 0.03, 0.2, 0.999]), np.array([0.0, 1, 0, 1]))
    assert [tuple(vars(part).values()) for part in table] == [
        (0, 0.05, 2, 0.02, 0.5),
        (0.2, 0.4, 1, 0.2, 0),
        (0.95, 1, 1, 0.999, 1),
    ]


def test_a_holiday_is_compared_with_sundays_and_a_rare_kind_with_more():
    labor_day = np.datetime64("2024-09-02")
    assert set(KINDS[days_like(labor_day, DATES, None)]) == {0}
    assert sorted(days_like(labor_day, DATES, "US")) == sorted([0, 14, 49, *range(6, 110, 7)])
    assert set(KINDS[days_like(DATES[26], DATES[:26], None)]) == {1, 2}
    assert len(days_like(DATES[12], DATES[:12], None)) == 12
