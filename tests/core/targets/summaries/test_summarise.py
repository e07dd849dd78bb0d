"""Summaries agree with what was seen, with the band, and with each other."""

import numpy as np
import pytest

from curvecast import Bounds, Calendar, Forecaster, Method, Prediction
from curvecast.evaluation.simulated import traffic

*PAST, TODAY = traffic(81, 24)
HOURS = np.arange(24)
LEVELS = [0.9, 0.5]
CALENDAR = Calendar(period="day", starts=np.datetime64("2024-01-01") + np.arange(80), holidays=None)
ESTIMATES = ("total", "peak_value", "peak_time")


@pytest.fixture(scope="module", params=["series", "plain curves"])
def model(request):
    calendar = CALENDAR if request.param == "series" else None
    return Forecaster().fit(PAST, HOURS, calendar=calendar)


def ask(model, values, times=None, **options):
    return model.predict(values, times, **{"bands": ["forecast"], "levels": LEVELS} | options)


def numbers(estimate):
    wide, narrow = estimate.intervals
    return [wide.lower, narrow.lower, estimate.point, narrow.upper, wide.upper]


def test_a_finished_window_states_facts(model):
    options = {"thresholds": [TODAY[7] - 1, TODAY[6:10].max()], "below": TODAY[6] + 1}
    (summary,) = ask(model, TODAY[:10], windows="6-10", **options).summaries
    assert (summary.start, summary.end, summary.complete) == (6, 10, True)
    facts = TODAY[6:10].sum(), TODAY[6:10].max(), 6 + TODAY[6:10].argmax()
    for name, fact in zip(ESTIMATES, facts, strict=True):
        assert numbers(getattr(summary, name)) == [fact] * 5
    assert [(each.side, each.probability, each.first_time) for each in summary.exceedance] == [
        ("above", 1, 7),
        ("above", 0, None),  # to reach a threshold is not to pass it
        ("below", 1, 6),
    ]


def test_a_curve_that_was_seen_whole_has_only_facts(model):
    summaries = ask(model, TODAY, windows="auto", peak_span=3).summaries
    means = np.convolve(TODAY, np.ones(3) / 3, "valid")
    assert all(summary.complete for summary in summaries)
    assert summaries[0].peak_value.point == pytest.approx(means.max())
    assert summaries[0].peak_time.point == means.argmax()


@pytest.mark.parametrize("seen", [0, 8, 17])
def test_intervals_nest_and_agree_with_the_readings_and_the_band(model, seen):
    prediction = ask(model, TODAY[:seen], windows=[(0, 24), (12, 20)])
    band = prediction.forecast
    for summary in prediction.summaries:
        slots = slice(int(summary.start), int(summary.end))
        assert not summary.complete
        assert summary.guarantee == band.guarantee
        for name in ESTIMATES:
            assert numbers(getattr(summary, name)) == sorted(numbers(getattr(summary, name)))
        assert set(numbers(summary.peak_time)) <= set(HOURS[slots])
        assert min(numbers(summary.peak_value)) >= TODAY[:seen][slots].max(initial=0)
        assert summary.peak_value.point >= band.point[slots].max()
        assert summary.peak_value.intervals[0].upper >= band.intervals[0].upper[slots].max()
        edges = band.intervals[0]
        assert edges.lower[slots].sum() < summary.total.point < edges.upper[slots].sum()
    whole, part = prediction.summaries
    assert whole.peak_value.point >= part.peak_value.point
    assert whole.peak_value.intervals[0].upper >= part.peak_value.intervals[0].upper


def test_a_window_of_one_slot_is_the_band(model):
    prediction = ask(model, TODAY[:10], windows="15-16")
    (summary,), (wide, narrow) = prediction.summaries, prediction.forecast.intervals
    band = [wide.lower, narrow.lower, prediction.forecast.point, narrow.upper, wide.upper]
    assert numbers(summary.total) == numbers(summary.peak_value) == [row[15] for row in band]
    assert numbers(summary.peak_time) == [15] * 5


def test_a_peak_that_is_past_gets_no_doubt_though_its_window_is_open(model):
    (summary,) = ask(model, TODAY[:21], windows="12-24").summaries
    assert numbers(summary.peak_value) == [TODAY[12:].max()] * 5
    assert numbers(summary.peak_time) == [12 + TODAY[12:].argmax()] * 5


def test_a_gap_keeps_a_window_open(model):
    values = TODAY[:12].copy()
    values[8] = np.nan
    (summary,) = ask(model, values, windows="6-10").summaries
    assert not summary.complete
    assert np.nansum(values[6:10]) < summary.total.intervals[0].lower < summary.total.point


def test_a_reading_off_the_grid_holds_the_peak_up(model):
    (summary,) = ask(model, [300, 9000], [1, 7.5], windows="6-10", thresholds=8999).summaries
    assert min(numbers(summary.peak_value)) >= 9000
    assert (summary.exceedance[0].probability, summary.exceedance[0].first_time) == (1, 7.5)


def test_chances_fall_with_the_threshold_and_match_the_peaks_interval(model):
    (plain,) = ask(model, TODAY[:10], windows="12-24").summaries
    thresholds = [1, *numbers(plain.peak_value), 1e9]
    (summary,) = ask(model, TODAY[:10], windows="12-24", thresholds=thresholds).summaries
    chances = [each.probability for each in summary.exceedance]
    assert chances[1:-1] == pytest.approx([0.95, 0.75, 0.5, 0.25, 0.05], abs=0.15)
    assert (chances[0], chances[-1]) == (0.999, 0)
    assert [each.first_time for each in summary.exceedance[::6]] == [12, None]
    assert summary.exceedance[3].first_time == 17


def test_nothing_passes_the_bounds():
    model = Forecaster(bounds=Bounds(0, 5000)).fit(np.minimum(PAST, 5000), HOURS, calendar=CALENDAR)
    (summary,) = ask(model, TODAY[:4], thresholds=[4999, 5000], below=0).summaries
    assert (summary.start, summary.end, max(numbers(summary.peak_value))) == (0, 24, 5000)
    assert [each.probability > 0 for each in summary.exceedance] == [True, False, False]


def test_auto_is_the_whole_day_and_a_window_round_each_peak():
    working = np.array(PAST)[np.arange(80) % 7 < 5]
    summaries = ask(Forecaster().fit(working, HOURS), TODAY[:5], windows="auto").summaries
    whole, morning, evening = summaries
    assert (whole.start, whole.end, morning.end, evening.end) == (0, 24, evening.start, 24)
    assert (morning.peak_time.point, evening.peak_time.point) == (8, 17)


@pytest.mark.parametrize("calendar", [None, CALENDAR])
def test_a_history_that_never_varied_expects_the_same_again(calendar):
    model = Forecaster().fit(np.full((80, 24), 7.0), HOURS, calendar=calendar)
    (summary,) = ask(model, [7] * 5, windows="auto", thresholds=7).summaries
    assert numbers(summary.total) == pytest.approx([7 * 24] * 5)
    assert summary.exceedance[0].probability == 0


@pytest.mark.parametrize("method", [Method(tuning="local"), Method(smoother="neighborhood")])
def test_the_neighborhood_smoother_has_summaries_too(model, method):
    (summary,) = ask(model, TODAY[:10], windows="12-24", method=method).summaries
    assert summary.total.point == pytest.approx(TODAY[12:].sum(), rel=0.1)


def test_summaries_survive_being_written_and_read(model):
    prediction = ask(model, TODAY[:10], windows="6-10,12-24", thresholds=[6000, 1e9])
    fields = prediction.to_dict()
    assert (fields["summaries"][1]["from"], fields["summaries"][1]["to"]) == (12, 24)
    assert fields["summaries"][1]["exceedance"][1]["first_time"] is None
    assert Prediction.from_dict(fields).summaries == prediction.summaries
    assert "summaries" not in ask(model, TODAY[:10]).to_dict()
