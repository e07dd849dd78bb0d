"""Any periods can be screened, and the parts of the answer agree."""

import numpy as np
import pytest

from curvecast.series import Periods, SeriesSpec
from curvecast.series.screening import screen, screen_current
from curvecast.series.steps import DAY, HOUR, MONTH
from tests.core.series.screening.series import MONDAY, at, road, verdicts

SPECS = [
    SeriesSpec("day", 12 * HOUR),
    SeriesSpec("day", HOUR, aggregation="sum"),
    SeriesSpec("week", DAY),
    SeriesSpec("week", 6 * HOUR, aggregation="count"),
    SeriesSpec("year", MONTH),
    SeriesSpec("year", DAY),
]
ODD_VALUES = [0, 0, 1, -1, -999, 65535, 1e300, -1.7e308, 1.7e308, 5e-324, np.nan, np.nan]


def starts_of(spec, numbers):
    return np.array([spec.shift(MONDAY, int(number)) for number in numbers], "datetime64[D]")


def random_periods(spec, random):
    shape = random.choice([1, 2, 3, 9, 40]), len(spec.grid)
    values = random.poisson(random.choice([0, 0.3, 50]), shape) - random.choice([0, 0, 20.5])
    values *= random.choice([1, 1, 1e-300, 1e300])
    counts = np.ones(shape, np.uint8)
    for _ in range(random.integers(6)):
        first = random.integers(values.size)
        run = slice(first, first + int(values.size ** random.random()), random.choice([1, 1, 3]))
        values.ravel()[run] = random.choice(ODD_VALUES)
        counts.ravel()[random.integers(values.size) :] = random.choice([0, 1, 1, 3, 255])
    starts = starts_of(spec, random.choice([1, 1, 1, 3], shape[0]).cumsum())
    return Periods(starts, values, counts * ~np.isnan(values))


@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: f"{spec.period}-{spec.step}")
def test_odd_periods_give_consistent_answers(spec):
    random = np.random.default_rng(0)
    for _ in range(60):
        periods = random_periods(spec, random)
        history, given = periods[:-1], periods.values.copy()
        past = screen(history, spec)
        today = screen_current(
            past.norms, spec, periods.starts[-1], periods.values[-1], periods.counts[-1]
        )
        assert np.array_equal(periods.values, given, equal_nan=True)
        assert (np.isnan(past.values) == (np.isnan(history.values) | past.faulty)).all()
        assert np.isfinite(past.values[~np.isnan(past.values)]).all()
        for rows, (faulty, findings) in ((np.s_[:-1], (past.faulty, past.findings)), (-1, today)):
            excluded = [finding.readings for finding in findings if finding.excluded]
            assert sum(excluded) == periods.counts[rows][faulty].sum()
            assert bool(excluded) == faulty.any()
            assert all(one.start < one.stop and "nan" not in one.message for one in findings)


def test_a_week_of_hours_finds_an_outage_and_keeps_its_sundays():
    spec, weeks = SeriesSpec("week", HOUR), road()[:119].reshape(17, 168)
    weeks[:, 144:] = weeks[9, 30:45] = 0
    periods = Periods(starts_of(spec, range(17)), weeks, np.ones(weeks.shape, np.uint8))
    (finding,) = screen(periods, spec).findings
    assert (finding.start, finding.stop) == (at("2024-03-05T06:00"), at("2024-03-05T21:00"))


def test_a_year_of_days_names_dates_after_a_leap_day():
    spec, years = SeriesSpec("year", DAY), np.random.default_rng(0).normal(60, 8, (12, 365))
    years[4, 59] = -9999
    periods = Periods(starts_of(spec, range(12)), years, np.ones(years.shape, np.uint8))
    findings = screen(periods, spec).findings
    assert verdicts(findings) == [("no_data_code", True)]
    assert findings[0].message.startswith("The value at 2028-03-01 is -9,999.")


def test_the_norms_do_not_grow_with_the_history():
    days, spec = road(96), SeriesSpec("day", 900)
    periods = Periods(MONDAY + np.arange(len(days)), days, np.ones(days.shape, np.uint8))
    assert 7 * 96 < screen(periods, spec).norms.nbytes < 20_000
