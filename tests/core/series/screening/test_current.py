"""The period that is under way."""

import numpy as np
import pytest

from tests.core.series.screening.series import at, road, screened_today, verdicts, wandering


def today_with(slots, value, seen=12):
    days = road()
    days[-1, slots] = value
    faulty, findings = screened_today(days, seen)
    return np.flatnonzero(faulty).tolist(), verdicts(findings)


@pytest.mark.parametrize("slot", [0, 5, 11])
@pytest.mark.parametrize(
    ("value", "kind"), [(40_000, "spike"), (65_535, "no_data_code"), (-1, "no_data_code")]
)
def test_a_wild_reading_is_faulty_even_if_it_is_the_latest(slot, value, kind):
    assert today_with(slot, value) == ([slot], [(kind, True)])


def test_zeros_that_began_today_and_go_on_are_only_doubted():
    assert today_with(slice(8, None), 0) == ([], [("outage", False)])


def test_zeros_that_are_over_were_an_outage():
    assert today_with(slice(7, 10), 0) == ([7, 8, 9], [("outage", True)])


def test_a_stuck_run_is_faulty_once_it_is_too_long_for_chance():
    assert today_with(slice(5, None), 2345, seen=8) == ([], [])
    assert today_with(slice(5, None), 2345) == (list(range(5, 12)), [("stuck", True)])


@pytest.mark.parametrize(("value", "kind"), [(0, "outage"), (2345, "stuck")])
def test_a_fault_that_went_on_at_midnight_is_known_from_the_first_reading(value, kind):
    days = road()
    days[-2, 12:] = days[-1, :3] = value
    for seen, expected in ((1, [0]), (12, [0, 1, 2])):
        faulty, (finding,) = screened_today(days, seen)
        assert np.flatnonzero(faulty).tolist() == expected
        assert (finding.kind, finding.start) == (kind, at("2024-04-29T00:00"))


def test_a_stuck_run_counts_its_part_before_midnight():
    days = road()
    days[-2, 21:] = days[-1, :4] = 345
    assert screened_today(days, 4)[0][:4].all()


@pytest.mark.parametrize("length", [1, 3, 6])
def test_a_jam_that_goes_on_stays(length):
    speeds, flows = np.round(100 + 2 * wandering(0.3), 1), road()
    speeds[-1, 12 - length : 12] = 15 + np.arange(length)
    flows[-1, 12 - length : 12] = 100 + np.arange(length)
    assert not screened_today(speeds, 12)[0].any()
    assert not screened_today(flows, 12)[0].any()


def test_a_code_is_known_without_any_history():
    faulty, findings = screened_today(np.full((1, 24), -999.0), 3)
    assert (faulty.sum(), verdicts(findings)) == (3, [("no_data_code", True)])


def test_nothing_seen_is_nothing_found():
    assert today_with(0, 1e9, seen=0) == ([], [])
