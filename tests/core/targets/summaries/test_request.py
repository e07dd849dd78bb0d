"""The ways to write windows, thresholds and spans, and those that are refused."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster, InvalidInput
from curvecast.data.history import History
from curvecast.targets.summaries.request import SummaryRequest

QUARTERS = np.arange(96) / 4
MONTHS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30]).astype(float)


def check(windows=None, thresholds=None, below=None, peak_span=None, grid=QUARTERS, period="day"):
    calendar = period and Calendar(period=period, starts=["2024-01-01"])
    history = History.of(grid, np.ones((1, len(grid))), calendar=calendar)
    return SummaryRequest.checked(history, windows, thresholds, below, peak_span)


@pytest.mark.parametrize(
    "windows",
    [
        "6-10, 12.5-24",
        ["6-10", "12.5–24"],
        [(6, 10), [12.5, 24]],
        np.array([[6, 10], [12.5, 24]]),
        [{"from": 6, "to": 10}, {"from": 12.5, "to": 24}],
    ],
)
def test_a_window_holds_its_start_and_not_its_end(windows):
    assert [each.slots for each in check(windows).windows] == [slice(24, 40), slice(50, 96)]


def test_plain_curves_take_negative_times_and_ends_beyond_the_grid():
    request = check("-1--0.5,0.3-9", grid=np.linspace(-1, 1, 21), period=None)
    assert [each.slots for each in request.windows] == [slice(0, 5), slice(13, 21)]


@pytest.mark.parametrize(
    ("grid", "period", "span", "slots"),
    [
        (QUARTERS, "day", "1h", 4),
        (QUARTERS, "day", "0.5", 2),
        (np.linspace(0, 1, 96), "day", "PT2H", 8),
        (np.arange(168.0), "week", "1d", 24),
        (MONTHS, "year", "3mo", 3),
    ],
)
def test_a_span_is_that_many_slots_wherever_it_starts(grid, period, span, slots):
    (whole,) = check(peak_span=span, grid=grid, period=period).windows
    assert whole.stops.tolist() == list(range(slots, len(grid) + 1))


def test_nothing_asked_is_no_request():
    assert check() is check([], [], []) is None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"windows": "10-6"}, "must end after it starts"),
        ({"windows": "morning"}, "windows has 'morning'"),
        ({"windows": (6, 10)}, "windows has 6"),
        ({"windows": [(6, np.nan)]}, "windows has"),
        ({"windows": "6-1e999"}, "windows has"),
        ({"windows": 6}, "windows is 6"),
        ({"windows": "6.1-6.2"}, "holds no point"),
        ({"windows": "12-30"}, "from 0 to 24"),
        ({"windows": "auto,auto"}, "'auto' once"),
        ({"windows": ["1-2"] * 25}, "24 at most"),
        ({"windows": "6-7", "peak_span": "2h"}, "shorter than peak_span"),
        ({"peak_span": "20min"}, "1.33 steps"),
        ({"peak_span": "soon"}, "such as 1h"),
        ({"peak_span": -1}, "such as 1h"),
        ({"peak_span": 1e308}, "peak_span"),
        ({"peak_span": "1h", "period": None}, "in grid units"),
        ({"thresholds": [np.inf]}, "thresholds must hold finite numbers"),
        ({"thresholds": [10**400]}, "thresholds must hold finite numbers"),
        ({"below": "40"}, "below must hold finite numbers"),
        ({"below": range(21)}, "20 at most"),
    ],
)
def test_a_refusal_names_the_cause(options, words):
    with pytest.raises(InvalidInput, match=words):
        check(**options)


def test_a_template_that_only_dips_has_a_window_on_each_side():
    grid = np.arange(12.0)
    curves = (grid - 4) ** 2 + np.random.default_rng(0).normal(0, 0.1, (20, 12))
    summaries = Forecaster().fit(curves, grid).predict(curves[0, :6], windows="auto").summaries
    assert [(each.start, each.end) for each in summaries] == [(0, 12), (0, 4), (4, 12)]
