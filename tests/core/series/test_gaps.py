"""The gap rule."""

import numpy as np
import pytest

from curvecast.series import fill_gaps

HOURS = np.arange(24.0)


@pytest.mark.parametrize(
    ("missing", "usable"),
    [
        ([], True),
        ([5, 6], True),
        ([5, 6, 7], False),
        ([22, 23], True),
        ([0, 1, 2], False),
        ([1, 3, 5, 7], True),
        ([1, 3, 5, 7, 9], False),
        (range(24), False),
    ],
)
def test_a_day_may_lack_two_hours_in_a_row_and_a_fifth_in_all(missing, usable):
    day = np.where(np.isin(HOURS, missing), np.nan, 1.0)
    filled = fill_gaps(day[None], HOURS)
    assert filled.usable.tolist() == [usable]
    assert filled.filled_points == usable * len(missing)


def test_gaps_are_filled_from_their_own_curve_and_the_input_is_kept():
    curves = np.array([HOURS, 100 + HOURS])
    curves[0, [5, 6, 23]] = np.nan
    assert fill_gaps(curves, HOURS).values[0].tolist() == [*range(23), 22]
    assert np.isnan(curves).sum() == 3


def test_a_gap_is_measured_in_time_on_an_uneven_grid():
    grid = np.concatenate([np.arange(0, 1, 0.1), np.arange(1, 11)])
    curves = np.ones((2, 20))
    curves[0, 2:5] = curves[1, 14:17] = np.nan
    assert fill_gaps(curves, grid).usable.tolist() == [True, False]
