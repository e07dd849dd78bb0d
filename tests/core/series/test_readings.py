"""Repeated, corrected and replayed readings."""

from datetime import datetime

import numpy as np
import pytest

from curvecast.errors import InvalidInput
from curvecast.series import Readings, Stamps

BERLIN = "Europe/Berlin"
TWICE = "2024-10-27T02:00:00"


def stamps(*texts):
    return Stamps.of(map(datetime.fromisoformat, texts))


def batch(pairs, timezone=BERLIN):
    return Readings.of(
        stamps(*(text for text, _ in pairs)), [value for _, value in pairs], timezone
    )


def test_exact_repeats_merge_and_different_values_stay():
    noon = "2024-01-01T12:00"
    assert batch([(noon, 1), (noon, 2), (noon, 1), (noon, np.nan)]).values.tolist() == [1, 2]


def test_equal_values_in_the_repeated_hour_are_two_readings():
    assert len(batch([(TWICE, 5), (TWICE, 5)])) == 2


@pytest.mark.parametrize("timezone", [BERLIN, None])
def test_a_batch_sent_twice_changes_nothing(timezone):
    pairs = [(TWICE, 1), (TWICE, 2), ("2024-03-31T02:30", 3), ("2024-01-01T00:00Z", 4)]
    readings = batch(pairs, timezone)
    assert readings.merge(readings, timezone).to_bytes() == readings.to_bytes()


@pytest.mark.parametrize(
    ("timezone", "old", "new"),
    [
        (BERLIN, "2024-01-01T12:00", "2024-01-01T11:00Z"),
        (None, "2024-01-01T12:00+01:00", "2024-01-01T11:00Z"),
        (None, "2024-01-01T12:00", "2024-01-01T12:00+01:00"),
    ],
)
def test_a_later_reading_corrects_the_same_moment_however_it_is_written(timezone, old, new):
    merged = batch([(old, 1)], timezone).merge(batch([(new, 2)], timezone), timezone)
    assert merged.values.tolist() == [2]


def test_each_pass_of_the_repeated_hour_is_corrected_alone():
    correction = batch([(f"{TWICE}+02:00", 9)])
    merged = batch([(TWICE, 1), (TWICE, 2)]).merge(correction, BERLIN).merge(correction, BERLIN)
    assert sorted(merged.values) == [2, 9]


def test_a_stamp_in_the_skipped_hour_is_not_replaced_by_the_next_hour():
    merged = batch([("2024-03-31T02:30", 1)]).merge(batch([("2024-03-31T03:30", 2)]), BERLIN)
    assert merged.values.tolist() == [1, 2]


def test_replay_stops_at_the_instant_and_not_at_the_clock():
    readings = batch([(TWICE, 1), ("2024-10-27T02:30", 2), (TWICE, 3)])
    assert readings.until(stamps("2024-10-27T02:30+02:00"), BERLIN).values.tolist() == [1, 2]


def test_the_stored_bytes_keep_their_layout():
    data = bytes.fromhex("40420f0000000000100e0000000000000000f83f")
    assert batch([("1970-01-01T00:00:01+01:00", 1.5)]).to_bytes() == data
    assert Readings.from_bytes(data).stamps.to_text() == ["1970-01-01T00:00:01+01:00"]


@pytest.mark.parametrize("pairs", [[("9999-01-01", 1)], [("2024-01-01", np.inf)]])
def test_an_impossible_reading_is_refused(pairs):
    with pytest.raises(InvalidInput):
        batch(pairs)


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Berlin"])
@pytest.mark.parametrize(
    "time",
    ["2024-10-27T02:30", "2024-03-31T02:30", "2024-07-01T08:00:00.25", "1890-01-01T00:00-03:30"],
)
def test_one_stamp_is_written_as_many_are(time, zone):
    stamps = Stamps.of([datetime.fromisoformat(time)])
    assert [stamps.last_as_text(zone)] == stamps.on_clock(zone).to_text()
