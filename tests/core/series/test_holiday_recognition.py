import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy.datasets import MAIN
from curvecast import Calendar
from curvecast.data.calendar import holiday_regions, is_holiday, weekdays
from curvecast.data.timezones import country_of, zone_names
from curvecast.errors import InvalidOption
from curvecast.evaluation.simulated import traffic
from curvecast.series import fill_gaps
from curvecast.series.holiday_recognition import holidays_in_force
from curvecast.series.holiday_regions import codes_of_timezone

DATES = np.datetime64("2024-01-01") + np.arange(366)


def guess_holidays(dates, curves, timezone=None, period="day"):
    return holidays_in_force(Calendar(period=period, starts=dates, timezone=timezone), curves)


@pytest.mark.parametrize("code", ["US", "GB-ENG", "FR", "JP", "PL"])
def test_a_country_is_recognised_by_its_days_off(code):
    curves = traffic(366, 24)
    curves[is_holiday(DATES, code)] = curves[6]
    assert guess_holidays(DATES, curves) == code


@pytest.mark.parametrize("seed", range(10))
def test_a_series_without_holidays_is_given_none(seed):
    assert guess_holidays(DATES, traffic(366, 24, seed)) is None
    assert guess_holidays(DATES, np.random.default_rng(seed).normal(size=(366, 24))) is None


def test_christmas_and_new_year_alone_name_no_country():
    dates, curves = np.datetime64("2024-12-02") + np.arange(35), traffic(35, 24)
    curves[[23, 30]] = curves[6]
    assert guess_holidays(dates, curves) is None


@pytest.mark.parametrize("source", MAIN, ids=lambda source: source.name)
def test_real_series_are_recognised(real_data, source):
    series = source.read(real_data)
    assert guess_holidays(series.dates, series.curves).startswith(source.holidays)


@pytest.mark.parametrize(
    ("timezone", "code"),
    [
        ("Europe/London", "GB-ENG"),
        ("GB", "GB-SCT"),
        ("Europe/Berlin", "DE"),
        ("Europe/Berlin", "DE-NW"),
        ("Europe/Berlin", "DE-Augsburg"),
        ("Europe/Zurich", "CH-TI"),
        ("America/Toronto", "CA-QC"),
        ("Pacific/Auckland", "NZ-WGN"),
        ("Australia/Sydney", "AU-VIC"),
        ("US/Eastern", "US"),
        ("US/Eastern", "US-MA"),
        (None, "AU-VIC"),
    ],
)
def test_the_days_pick_a_region_of_the_timezone(timezone, code):
    dates, curves = np.datetime64("2024-01-01") + np.arange(731), traffic(731, 24)
    curves[is_holiday(dates, code)] = curves[6]
    assert guess_holidays(dates, curves, timezone) == code


@pytest.mark.parametrize(
    ("timezone", "code"),
    [
        ("Europe/London", "GB-ENG"),
        ("europe/zurich", "CH-ZH"),
        ("Canada/Eastern", "CA-ON"),
        ("Australia/Victoria", "AU-VIC"),
        ("US/Pacific", "US"),
        ("Asia/Calcutta", "IN"),
        ("Europe/Oslo", "NO"),
        ("Iceland", "IS"),
        ("CET", None),
        ("UTC", None),
        ("+02:00", None),
    ],
)
def test_too_little_evidence_gives_the_timezones_own_holidays(timezone, code):
    noise = np.random.default_rng(0).normal(size=(366, 24))
    assert guess_holidays(DATES, traffic(10, 24), timezone) == code
    assert guess_holidays(DATES, np.ones((366, 24)), timezone) == code
    assert guess_holidays(DATES, noise, timezone) == code
    assert guess_holidays(DATES[::7], noise[::7], timezone, "week") == code


def test_no_timezone_lacks_a_day_that_nearly_all_its_regions_have_off():
    dates = DATES[weekdays(DATES) < 5]
    for codes in {codes_of_timezone(zone) for zone in zone_names().values()} - {()}:
        kept = np.array([is_holiday(dates, code) for code in codes])
        assert kept[0, kept.mean(axis=0) > 0.75].all(), codes[0]


def test_every_name_of_a_place_has_a_country():
    names = [name for name in zone_names().values() if "/" in name and name[:4] != "Etc/"]
    assert [name for name in names if country_of(name) is None] == []


def test_regions_are_known_in_any_letter_case():
    for country in ("DE", "NZ", "CH"):
        for region in holiday_regions(country):
            written = f"{country}-{region}"
            assert (is_holiday(DATES, written.swapcase()) == is_holiday(DATES, written)).all()
    assert is_holiday(np.array(["2024-08-08"], "datetime64[D]"), "de-augsburg").all()


@pytest.mark.parametrize("timezone", ["Mars/Olympus", "", 2])
def test_an_unknown_timezone_is_refused(timezone):
    with pytest.raises(InvalidOption, match="timezone"):
        Calendar(period="day", starts=DATES, timezone=timezone)


@pytest.mark.parametrize(
    ("file", "timezone", "until", "code", "share"),
    [
        ("england_30_sites_2014.csv.gz", "Europe/London", "2014-04-21", "GB-ENG", 1),
        ("england_30_sites_2014.csv.gz", "Europe/London", "2014-08-25", "GB-ENG", 1),
        ("muenster_bicycles.csv.gz", "Europe/Berlin", "2025-06-19", "DE-NW", 0.5),
    ],
)
def test_real_sensors_get_their_region(real_data, file, timezone, until, code, share):
    table = pd.read_csv(real_data / file, index_col=0, parse_dates=True).resample("h").mean()
    table = table[table.index < until]
    dates, found = table.index[::24].to_numpy("datetime64[D]"), []
    for sensor in table:
        filled = fill_gaps(table[sensor].to_numpy().reshape(-1, 24), np.arange(24.0))
        found.append(guess_holidays(dates[filled.usable], filled.values, timezone))
    assert found.count(code) >= share * len(found)
