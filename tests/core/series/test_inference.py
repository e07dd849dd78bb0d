"""Steps as text, and the step, period and timezone that stamps imply."""

import numpy as np
import pandas as pd
import pytest

from curvecast.errors import InvalidOption
from curvecast.series import (
    Stamps,
    format_step,
    infer_period,
    infer_step,
    infer_timezone,
    parse_step,
)


def stamps(times):
    return Stamps.of(times.to_pydatetime())


@pytest.mark.parametrize("text", ["15min", "15 minutes", "15m", "PT15M", "900", 900, "0.25h"])
def test_a_step_has_many_spellings(text):
    assert format_step(parse_step(text)) == "15min"


@pytest.mark.parametrize("text", ["", "P", "0min", "-1h", "0.5s", "often", "1e999", float("nan")])
def test_what_is_no_step_is_refused(text):
    with pytest.raises(InvalidOption):
        parse_step(text)


@pytest.mark.parametrize(
    ("frequency", "count", "step", "period"),
    [
        ("5s", 99, "1min", "day"),
        ("90s", 99, "90s", "day"),
        ("h", 99, "1h", "day"),
        ("6h", 99, "6h", "week"),
        ("D", 99, "1d", "week"),
        ("B", 999, "1d", "year"),
        ("W", 99, "7d", "year"),
        ("ME", 99, "1mo", "year"),
        ("QS", 99, "3mo", "year"),
    ],
)
def test_step_and_period_follow_the_spacing(frequency, count, step, period):
    times = stamps(pd.date_range("2000-01-01", periods=count, freq=frequency))
    assert (format_step(infer_step(times)), infer_period(infer_step(times), times)) == (
        step,
        period,
    )


def test_jitter_gaps_and_disorder_do_not_change_the_step():
    random = np.random.default_rng(0)
    seconds = random.permutation(1000)[:700] * 300 + random.integers(0, 20, 700)
    assert infer_step(stamps(pd.to_datetime(seconds, unit="s"))) == 300


@pytest.mark.parametrize(
    "zone", ["Europe/London", "America/Chicago", "Australia/Lord_Howe", "UTC", "+05:30"]
)
def test_offsets_show_their_timezone(zone):
    times = stamps(pd.date_range("2023-01-01", periods=2000, freq="5h", tz=zone))
    assert (
        times.clock == Stamps(times.instants(None), 0 * times.offsets).local(infer_timezone(times))
    ).all()
