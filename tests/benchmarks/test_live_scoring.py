import numpy as np
import pandas as pd
import pytest

from benchmarks.live_speed.figures import Budget, SpeedUp
from benchmarks.live_trial.report import Forecasts
from benchmarks.live_trial.scoring import score_forecasts
from benchmarks.live_trial.trial import LEVELS, Sensor, scored_slots
from benchmarks.release import import_from

DATES = np.datetime64("2024-11-01") + np.arange(60)


def uniform_sensor(seed, points=24):
    return Sensor(str(seed), DATES, np.random.default_rng(seed).random((60, points)), "GB-ENG")


def right_edges():
    """The central intervals of a uniform reading."""
    return np.tile([[(1 - level) / 2, (1 + level) / 2] for level in LEVELS], (56, 41, 1, 1))


def fleet_points():
    tables = [score_forecasts(uniform_sensor(seed), right_edges()) for seed in range(4)]
    return pd.concat(
        [table.assign(set=name) for table, name in zip(tables, "aabb", strict=True)],
        ignore_index=True,
    )


def test_the_first_unseen_slot_and_each_hour_after_are_scored():
    sensor = uniform_sensor(0, 96)
    assert sensor.cut_offs == [24, 40, 60]
    assert list(sensor.grid[scored_slots(sensor)]) == [
        *range(6, 24),
        *range(10, 24),
        *range(15, 24),
    ]


def test_a_miss_is_scored_on_its_own_date_and_horizon():
    sensor = Sensor("flat", DATES, np.full((60, 24), 0.5), "GB-ENG")
    sensor.curves[DATES.searchsorted(np.datetime64("2024-12-25")), 11] = 0.97
    points = score_forecasts(sensor, right_edges())
    missed = points[~points[0.9]]
    assert set(missed["date"]) == {pd.Timestamp("2024-12-25")}
    assert set(missed["kind"]) == {"Sundays and holidays"}
    assert list(missed["ahead"]) == [5, 1]
    assert list(missed["score"]) == pytest.approx([0.9 + 20 * 0.02] * 2)
    assert points[0.99].all()
    assert points[0.5].sum() == 56 * 41 - 2


def test_an_edge_that_is_not_finite_is_refused():
    edges = right_edges()
    edges[3, 3, 0, 0] = np.nan
    with pytest.raises(ValueError, match="not finite"):
        score_forecasts(uniform_sensor(0), edges)


def test_right_bands_that_equal_the_release_miss_nothing():
    points = fleet_points()
    assert list(Forecasts(points, points, points).misses()) == []


def test_one_worse_set_is_a_miss_though_the_whole_is_better():
    release = fleet_points()
    ours = release.assign(score=release["score"] * release["set"].map({"a": 0.8, "b": 1.04}))
    (missed,) = Forecasts(ours, release, release).misses()
    assert missed.startswith("the score of b is 1.040")


def test_poor_coverage_on_one_kind_of_day_is_a_miss():
    release = fleet_points()
    ours = release.copy()
    ours.loc[ours["kind"] == "Saturdays", 0.9] = ours[0.5]
    assert any("Saturdays at 0.9" in text for text in Forecasts(ours, release, release).misses())


def test_speed_is_judged_by_the_ratio_and_memory_by_our_own_size():
    assert [SpeedUp("", "ms", 150, ours, 15, 40).is_missed for ours in (9, 11)] == [False, True]
    assert [Budget("", "MB", 50, ours, 0.5, 0.25).is_missed for ours in (0.4, 0.6)] == [False, True]


def test_a_child_refuses_another_curvecast_than_it_was_given(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match="curvecast was imported from"):
        import_from([tmp_path])
