"""The fault trial counts what it puts in and what is found."""

import numpy as np
import pytest

from benchmarks.fault_trial import detection
from benchmarks.fault_trial.datasets import RawSensor
from benchmarks.fault_trial.faults import FAULTS
from benchmarks.fault_trial.places import Place
from curvecast.evaluation.simulated import traffic
from curvecast.series import Periods, SeriesSpec

DAYS = traffic(230, 24)
PERIODS = Periods(np.datetime64("2024-01-01") + np.arange(230), DAYS, np.ones(DAYS.shape, np.uint8))
SENSOR = RawSensor("road", "simulated", PERIODS, SeriesSpec("day", 3600), "US")


def test_a_passing_fault_is_over_before_the_first_forecast():
    place = Place.draw(SENSOR, 0)
    clean = place.clean.periods.values.copy()
    for fault, broken, changed in place.faults():
        assert changed.any()
        assert changed.ravel()[24 * place.tested[0] + 6 :].any() == fault.lasting
        assert ((broken.periods.values != clean) == changed).all()
    assert (place.clean.periods.values == clean).all()


def test_a_sensors_own_fault_lowers_the_precision_and_a_missed_one_the_recall():
    sensor, changed = SENSOR.days(0, 100), np.zeros((100, 24), bool)
    values = sensor.periods.values.copy()
    values[[20, 50], 12] = 1e6
    changed[[50, 70], 12] = True
    periods = Periods(sensor.periods.starts, values, sensor.periods.counts)
    row = detection.judge(FAULTS[0], RawSensor("", "", periods, sensor.spec, "US"), changed)
    assert (row["right"], row["flagged"], row["recall"]) == (1, 2, pytest.approx(0.5))
