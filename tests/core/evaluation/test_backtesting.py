import json

import numpy as np
import pytest

from curvecast import Calendar, Forecaster, InvalidInput, TooFewCurves
from curvecast.evaluation.scores import standard_error
from curvecast.evaluation.simulated import traffic, two_peaks
from tests.core.checks import inside

CURVES = traffic(90, 12)
GRID = np.arange(0, 24, 2)
DATES = np.datetime64("2024-01-01") + np.arange(90)


def series(count=90):
    calendar = Calendar(period="day", starts=DATES[:count])
    return Forecaster().fit(CURVES[:count], GRID, calendar=calendar)


def of_its_kind(day, dates):
    """Mark the last 60 dates of that day's kind."""
    kinds = np.maximum((dates - DATES[0]).astype(int) % 7, 4)
    alike = kinds == max(day % 7, 4)
    return alike & (dates >= np.sort(dates[alike])[-60:][0])


def test_a_rolling_backtest_scores_what_was_served_on_each_day():
    (result,) = series().backtest(cutoffs=[10], bands=["forecast"], max_tests=8).results
    hits, widths, scores, plain = [], [], [], []
    for day in range(82, 90):
        band = series(day).predict(CURVES[day, :5], bands=["forecast"]).forecast
        lower, upper, truth = band.intervals[0].lower, band.intervals[0].upper, CURVES[day]
        hits.append(inside(band, truth)[5:].mean())
        widths.append((upper - lower)[5:])
        scores.append(widths[-1] + 20 * np.abs(truth - truth.clip(lower, upper))[5:])
        past = CURVES[:day, 5:][of_its_kind(day, DATES[:day])]
        plain.append(np.ptp(np.quantile(past, [0.05, 0.95], axis=0), axis=0))
    assert (result.band, result.guarantee, result.curves) == ("forecast", "empirical", 8)
    assert result.coverage == pytest.approx(np.mean(hits))
    assert result.standard_error >= np.std(hits, ddof=1) / np.sqrt(8) - 1e-12
    assert result.interval_score == pytest.approx(np.mean(scores))
    assert result.baseline.width == pytest.approx(np.mean(plain))
    assert [h.start for h in result.by_horizon] == GRID[5:].tolist()
    assert [h.width for h in result.by_horizon] == pytest.approx(np.mean(widths, axis=0))
    assert [(g.group, g.curves) for g in result.by_group] == [("weekday", 5), ("weekend", 3)]


def test_amplitude_and_phase_are_scored_with_each_days_own_template():
    report = series().backtest(cutoffs=[10], bands=["amplitude", "phase"], max_tests=12)
    for result, points in zip(report.results, (slice(None), slice(1, -1)), strict=True):
        widths, plain = [], []
        for day in range(78, 90):
            model = series(day)
            band = getattr(model.predict(CURVES[day, :5], bands=[result.band]), result.band)
            alignment = model._alignment(None)
            alike = of_its_kind(day, alignment.history.calendar.starts)
            past = getattr(alignment.registered(), result.band)[alike]
            widths.append((band.intervals[0].upper - band.intervals[0].lower)[points])
            plain.append(np.ptp(np.quantile(past, [0.05, 0.95], axis=0), axis=0)[points])
        assert result.width == pytest.approx(np.mean(widths))
        assert result.baseline.width == pytest.approx(np.mean(plain))


def test_a_shuffled_backtest_covers_and_beats_historical_quantiles():
    report = Forecaster().fit(two_peaks(100, 20)).backtest(scheme="shuffled", cutoffs=[0.5, 0.75])
    assert [(r.band, r.cutoff) for r in report.results] == [
        (band, cutoff) for band in ("forecast", "amplitude", "phase") for cutoff in (0.5, 0.75)
    ]
    for result in report.results:
        assert result.coverage > 0.9 - 3 * result.standard_error
        assert result.interval_score < result.baseline.interval_score
    assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["curves"] == 100


def test_a_test_curve_is_never_in_its_own_history():
    """Pure noise cannot be predicted, so a narrow or always-right band would be a leak."""
    noise = np.random.default_rng(0).normal(size=(80, 12))
    for scheme in ("rolling", "shuffled"):
        report = Forecaster().fit(noise).backtest(scheme=scheme, cutoffs=[0.5], bands=["forecast"])
        assert abs(report.results[0].coverage - 0.9) < 3 * report.results[0].standard_error + 0.02
        assert report.results[0].width > 3


def test_a_group_is_tested_on_its_own_curves():
    report = series().backtest(group="weekend", cutoffs=[10], levels=[0.5, 0.8], max_tests=4)
    assert len(report.results) == 6
    assert {(g.group, g.curves) for r in report.results for g in r.by_group} == {("weekend", 4)}


def test_progress_is_reported_and_can_end_the_backtest():
    calls = []

    def progress(done, total):
        calls.append((done, total))
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        series().backtest(max_tests=5, bands=["forecast"], progress=progress)
    assert calls == [(0, 5), (1, 5), (2, 5)]


@pytest.mark.parametrize("scheme", ["rolling", "shuffled"])
def test_a_backtest_needs_one_curve_more_than_a_prediction(scheme):
    with pytest.raises(TooFewCurves, match="needs 10 curves"):
        series(9).backtest(scheme=scheme)
    report = series(10).backtest(scheme=scheme)
    assert {result.band for result in report.results} == {"forecast"}
    assert [warning.code for warning in report.warnings] == ["too_few_curves"] * 2


@pytest.mark.parametrize(
    "options",
    [
        {"cutoffs": [23]},
        {"cutoffs": [np.nan]},
        {"cutoffs": []},
        {"scheme": "random"},
        {"scheme": "shuffled", "adaptive": True},
        {"max_tests": 0},
    ],
)
def test_bad_options_are_refused_before_any_work(options):
    with pytest.raises(InvalidInput):
        series().backtest(progress=lambda *_: pytest.fail("work began"), **options)


def test_runs_of_misses_raise_the_standard_error():
    runs = np.repeat([0.0, 1, 1, 1, 0, 1, 1, 1], 12)
    independent = standard_error(runs, in_time_order=False)
    assert independent == pytest.approx(runs.std(ddof=1) / np.sqrt(96))
    assert standard_error(runs, in_time_order=True) > 1.8 * independent
