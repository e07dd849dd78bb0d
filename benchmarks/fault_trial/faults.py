"""Simulated faults of random sizes, each of which ends at a given slot of a real sensor."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from benchmarks.fault_trial.datasets import RawSensor
from curvecast.arrays import Floats, Ints, Mask
from curvecast.series import Periods


@dataclass(frozen=True, eq=False)
class Damage:
    """A sensor's flattened values and counts, for a fault to change before the slot `end`."""

    values: Floats
    counts: Ints
    day: int
    end: int
    random: Generator

    def between(self, least: float, most: float) -> float:
        """Draw a size whose logarithm is uniform."""
        return float(np.exp(self.random.uniform(np.log(least), np.log(most))))

    def last(self, least_days: float, most_days: float) -> slice:
        length = max(1, round(self.between(least_days, most_days) * self.day))
        return slice(max(self.end - length, 0), self.end)

    def scattered(self, count: int) -> Ints:
        """Return the last slot and others of the 60 days before it."""
        return self.end - 1 - np.append(0, self.random.integers(60 * self.day, size=count - 1))

    def wild(self) -> float:
        """Draw 3 to 1,000 times the sensor's 99% quantile; one in four is negative."""
        size = np.nanquantile(np.abs(self.values), 0.99) * self.between(3, 1000)
        return round(size) * (-1 if self.random.random() < 0.25 else 1)


def _spike(damage: Damage) -> None:
    for back in range(damage.random.integers(1, 4)):
        damage.values[damage.end - 1 - back] = damage.wild()


def _recurring_spikes(damage: Damage) -> None:
    places = damage.scattered(round(damage.between(4, 30)))
    damage.values[places] = [damage.wild() for _ in places]


def _hours_of_zeros(damage: Damage) -> None:
    damage.values[damage.last(1 / 12, 1)] = 0


def _days_of_zeros(damage: Damage) -> None:
    damage.values[damage.last(1, 60)] = 0


def _zeros_before_installation(damage: Damage) -> None:
    damage.values[: damage.end - round(damage.between(28, 90) * damage.day)] = 0


def _stuck(damage: Damage) -> None:
    held = damage.last(1 / 6, 14)
    before = damage.values[: held.start]
    damage.values[held] = before[np.abs(before) > 0][-1]


def _code(damage: Damage) -> None:
    signed = np.nanmin(damage.values) < 0
    code = damage.random.choice([-999, -9999, 9999, 65535, 99999, -999.9 if signed else -1])
    scattered = damage.random.random() < 0.5
    places = damage.scattered(round(damage.between(1, 200))) if scattered else damage.last(0.01, 7)
    damage.values[places] = code


def _spacing(damage: Damage) -> None:
    """Each count is split into 2, 3 or 5 readings for some days, and their mean is taken."""
    parts, denser = damage.random.choice([2, 3, 5]), damage.last(2, 30)
    damage.values[denser] /= parts
    damage.counts[denser] *= np.uint8(parts)


def _lasting_spacing(damage: Damage) -> None:
    parts = damage.random.choice([2, 3, 5])
    damage.values[damage.end :] /= parts
    damage.counts[damage.end :] *= np.uint8(parts)


@dataclass(frozen=True)
class Fault:
    """A way to fail, and the `kind` of finding that it should give.

    A fault that is `lasting` begins at its slot, and what it makes of the values is then the truth.
    """

    name: str
    kind: str
    apply: Callable[[Damage], None]
    lasting: bool = False

    def put_into(self, sensor: RawSensor, end: int, random: Generator) -> tuple[RawSensor, Mask]:
        """Return the faulty sensor, and its (n, T) slots that have another value than before."""
        clean = sensor.periods
        values, counts = clean.values.copy(), clean.counts.copy()
        self.apply(Damage(values.ravel(), counts.ravel(), values.shape[1], end, random))
        values[np.isnan(clean.values)] = np.nan
        changed = (values != clean.values) & ~np.isnan(values)
        return replace(sensor, periods=Periods(clean.starts, values, counts)), changed


FAULTS = (
    Fault("a spike of 1–3 slots", "spike", _spike),
    Fault("4–30 spikes", "spike", _recurring_spikes),
    Fault("zeros for 2–24 hours", "outage", _hours_of_zeros),
    Fault("zeros for 1–60 days", "outage", _days_of_zeros),
    Fault("zeros before installation", "outage", _zeros_before_installation),
    Fault("stuck for 4 hours to 14 days", "stuck", _stuck),
    Fault("no-data codes", "no_data_code", _code),
    Fault("denser readings for 2–30 days", "spacing_change", _spacing),
    Fault("denser readings for good", "spacing_change", _lasting_spacing, lasting=True),
)
