"""Where a trial takes place: a random history of a sensor, and the ten days after it."""

from collections.abc import Iterator
from dataclasses import dataclass
from zlib import crc32

import numpy as np

from benchmarks.fault_trial.datasets import RawSensor
from benchmarks.fault_trial.faults import FAULTS, Fault
from benchmarks.live_trial.trial import CUT_OFF_HOURS
from curvecast.arrays import Mask
from curvecast.series import fill_gaps

DAYS_AFTER = 10
_HISTORIES = (100, 200)


@dataclass(frozen=True, eq=False)
class Place:
    """A `clean` stretch of a sensor, of which the last ten days are forecast."""

    clean: RawSensor
    seed: tuple[int, int]

    @classmethod
    def draw(cls, sensor: RawSensor, number: int) -> "Place":
        """Draw until the ten days and most of the history are complete enough to learn from."""
        seed = crc32(sensor.name.encode()), number
        random = np.random.default_rng(seed)
        usable = fill_gaps(sensor.periods.values, sensor.spec.grid).usable
        while True:
            length = random.integers(*_HISTORIES) + DAYS_AFTER
            after = random.integers(length, len(usable) + 1)
            if (
                usable[after - DAYS_AFTER : after].all()
                and usable[after - length : after].mean() > 0.8
            ):
                return cls(sensor.days(after - length, after), seed)

    @property
    def tested(self) -> range:
        return range(len(self.clean.periods))[-DAYS_AFTER:]

    def faults(self) -> Iterator[tuple[Fault, RawSensor, Mask]]:
        """Yield the stretch with each fault, ending up to 30 hours before the first forecast."""
        per_hour = len(self.clean.spec.grid) // 24
        first_forecast = (24 * self.tested[0] + CUT_OFF_HOURS[0]) * per_hour
        for number, fault in enumerate(FAULTS):
            random = np.random.default_rng([*self.seed, number])
            end = first_forecast - random.integers(30 * per_hour)
            yield fault, *fault.put_into(self.clean, end, random)
