"""Put faults into real sensors, and measure what screening finds and what they still cost.

    python -m benchmarks.fault_trial [--half development] [--parts detection faults sound halving]

Each fault has a random size, follows 100 to 200 days of a sensor, and ends up to 30 hours before
the first forecast. Precision is the share of the slots excluded as that kind that were put in, and
recall the mean share of a fault that is excluded; for a change of spacing they count findings.
Scores are interval scores at 0.9, of forecasts at 06:00, 10:00 and 15:00. A long run of zeros that
is found whole still costs the history that it replaces. It takes about eight minutes.
It exits with an error if a required figure is missed.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from benchmarks.accuracy.datasets import data_folder
from benchmarks.fault_trial import report
from benchmarks.fault_trial.costs import fault_costs, screening_costs
from benchmarks.fault_trial.datasets import UNCLEANED, RawSensor, read_sensors
from benchmarks.fault_trial.detection import detections, exclusions, shift_reported
from benchmarks.fault_trial.halving import coverage_after, halved
from benchmarks.fault_trial.places import Place
from benchmarks.live_trial.running import trial_parser
from benchmarks.live_trial.trial import Sensor
from benchmarks.release import children
from curvecast.series import fill_gaps

PARTS = ("detection", "faults", "sound", "halving")


def gather(
    pool: Executor, method: Callable[[RawSensor], pd.DataFrame], sensors: Sequence[RawSensor]
) -> pd.DataFrame:
    """Join every sensor's rows, with its `set`."""
    tables = zip(pool.map(method, sensors), sensors, strict=True)
    return pd.concat([table.assign(set=sensor.set) for table, sensor in tables], ignore_index=True)


def halving(pool: Executor, roads: Sequence[RawSensor]) -> Iterator[str]:
    """Halve each road's flow at two places, for the checkout and the release."""
    places = [Place.draw(road, number) for road in roads for number in range(2)]
    sensors, firsts = [], []
    for place in places:
        road, periods = place.clean, place.clean.periods
        filled = fill_gaps(periods.values, road.spec.grid)
        firsts.append(len(filled.values) - len(place.tested))
        whole = Sensor(road.name, periods.starts[filled.usable], filled.values, road.holidays)
        sensors.append(halved(whole, firsts[-1]))
    ours = np.array(list(pool.map(coverage_after, sensors, firsts)))
    with children(release=True) as old:
        release = np.array(list(old.map(coverage_after, sensors, firsts)))
    return report.halving(ours, release, pd.concat(pool.map(shift_reported, sensors, firsts)))


def main() -> None:
    parser = trial_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    options, missed = parser.parse_args(), []
    sensors = read_sensors(data_folder(), options.half)
    clean = [sensor for sensor in sensors if sensor.set != UNCLEANED]
    with children(options.processes, release=False) as pool:
        if "detection" in options.parts:
            report.detection(gather(pool, detections, clean))
        if "faults" in options.parts:
            missed += report.faults(gather(pool, fault_costs, clean))
        if "sound" in options.parts:
            shares = gather(pool, exclusions, sensors)
            missed += report.sound(shares, gather(pool, screening_costs, sensors))
        if "halving" in options.parts:
            missed += halving(pool, [sensor for sensor in sensors if sensor.set == "England"])
    if missed:
        sys.exit(f"Missed: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
