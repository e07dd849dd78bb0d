"""What the LightGBM peer knows of each scored point: earlier days, and today until the cut-off."""

from dataclasses import dataclass

import numpy as np

from benchmarks.live_trial.trial import Sensor, scored_hours, scored_slots
from curvecast.arrays import Floats, Ints
from curvecast.data.calendar import day_kinds, is_holiday, weekdays

FIRST_DAY = 14
"""Earlier days have too little behind them for a profile."""

DEVIATIONS = 8
"""So many features, the first, are deviations from the profile that carry over to the target."""

_SAME_WEEKDAYS = 6
_SAME_KINDS = 8
_SCALE_DAYS = 28


@dataclass(frozen=True, eq=False)
class Rows:
    """The days from `FIRST_DAY` on. A reading is `profile + scale * deviation`.

    Attributes:
        features: (days, scored points, features).
        profile, deviation: (days, scored points).
        scale: (days, 1), the mean size of the readings of the last four weeks.
    """

    features: Floats
    profile: Floats
    scale: Floats
    deviation: Floats


def kinds_of_day(sensor: Sensor) -> Ints:
    """Return 0 for a working day, 1 for a Saturday, and 2 for a Sunday or a holiday."""
    return np.where(is_holiday(sensor.dates, sensor.holidays), 2, day_kinds(sensor.dates))


def rows_of(sensor: Sensor) -> Rows:
    """Describe each day of a sensor at each scored point."""
    curves, dates, hour = sensor.curves, sensor.dates, sensor.per_hour
    days, slots = np.arange(len(dates)), scored_slots(sensor)
    cut_off, ahead = scored_hours()
    kinds = kinds_of_day(sensor)
    weekday = np.where(kinds == 2, 6, weekdays(dates))

    scale = _trailing_mean(np.abs(curves).mean(axis=1, keepdims=True), _SCALE_DAYS)
    scale = np.where(scale > 0, scale, 1)
    alike = _latest_alike(curves, weekday, _SAME_WEEKDAYS)
    profile = np.array([(np.median(some, axis=0) + some.mean(axis=0)) / 2 for some in alike])
    spread = np.array([some.std(axis=0) for some in alike])
    last_week = np.array([some[-1] for some in alike])
    of_kind = np.array([some.mean(axis=0) for some in _latest_alike(curves, kinds, _SAME_KINDS)])
    deviation = (curves - profile) / scale
    yesterday = _trailing_mean(deviation, 1)

    def latest(values: Floats, width: int) -> Floats:
        """The mean of the last `width` slots before each cut-off."""
        means = [values[:, max(end - width, 0) : end].mean(axis=1) for end in sensor.cut_offs]
        return np.column_stack(means)[:, cut_off]

    def around(values: Floats) -> Floats:
        """The mean within half an hour of each scored slot."""
        near = slots[:, None] + np.arange(-(hour // 2), hour // 2 + 1)
        return values[:, near.clip(0, curves.shape[1] - 1)].mean(axis=2)

    usual = profile / scale
    relative = latest(deviation, 3 * hour) / (latest(np.abs(usual), 3 * hour) + 0.1)
    holidays = [is_holiday(dates + np.timedelta64(k, "D"), sensor.holidays) for k in range(-3, 4)]
    columns = [
        latest(deviation, 1),
        latest(deviation, hour),
        relative * usual[:, slots],
        ((of_kind - profile) / scale)[:, slots],
        latest((of_kind - profile) / scale, hour),
        around(usual) - usual[:, slots],
        around(yesterday),
        around(_trailing_mean(deviation, 7)),
        relative,
        latest(deviation, 24 * hour),
        latest(np.abs(deviation), 3 * hour),
        latest(curves / scale, 1),
        usual[:, slots],
        around(spread / scale),
        around(_trailing_mean(np.abs(deviation), 14)),
        ((last_week - profile) / scale)[:, slots],
        yesterday.mean(axis=1, keepdims=True),
        np.abs(yesterday).mean(axis=1, keepdims=True),
        np.log(scale),
        ahead,
        slots / hour,
        weekdays(dates)[:, None],
        *(flags[:, None] for flags in holidays[2:5]),
        np.sum(holidays, axis=0)[:, None],
        (dates - dates.astype("datetime64[Y]")).astype(float)[:, None],
    ]
    features = np.stack(np.broadcast_arrays(*columns), axis=-1, dtype=np.float32)
    kept = days[FIRST_DAY:]
    return Rows(features[kept], profile[kept][:, slots], scale[kept], deviation[kept][:, slots])


def _trailing_mean(values: Floats, count: int) -> Floats:
    """The mean of the `count` rows before each row; zero before the first."""
    means = [values[max(day - count, 0) : day].mean(axis=0) for day in range(1, len(values))]
    return np.array([np.zeros_like(values[0]), *means])


def _latest_alike(curves: Floats, labels: Ints, count: int) -> list[Floats]:
    """For each day, the latest earlier curves with its label, or else any earlier curves."""
    alike = [np.zeros_like(curves[:1])]
    for day in range(1, len(curves)):
        same = np.flatnonzero(labels[:day] == labels[day])[-count:]
        alike.append(curves[same] if len(same) else curves[:day][-count:])
    return alike
