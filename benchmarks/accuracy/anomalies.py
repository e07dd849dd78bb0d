"""What typicality says of the taxi series' known anomalies, on the day itself."""

import numpy as np

from benchmarks.accuracy.trials import FIRST_HISTORY, Series
from curvecast import Calendar, Forecaster

KNOWN = {
    "2014-11-02": "marathon",
    "2014-11-27": "Thanksgiving",
    "2014-12-25": "Christmas",
    "2015-01-01": "New Year",
    "2015-01-27": "snow storm",
}
HOURS = (10, 24)


def p_values(series: Series) -> dict[str, list[float]]:
    """Return each day's p-value at each of `HOURS`, from the days before it."""
    found = {}
    for day in range(FIRST_HISTORY, len(series.dates)):
        calendar = Calendar(period="day", starts=series.dates[:day], holidays=series.holidays)
        model = Forecaster().fit(series.curves[:day], series.grid, calendar=calendar)
        found[str(series.dates[day])] = [
            model.predict(
                series.curves[day, series.grid < hour], bands=["forecast"], start=series.dates[day]
            ).typicality.p_value
            for hour in HOURS
        ]
    return found


def rows(series: Series, threshold: float) -> list[list[str]]:
    """Return a table of the known anomalies, then the share of other days that got a warning."""
    found = p_values(series)
    table = [["Day", *(f"p by {hour}:00" for hour in HOURS)]]
    table += [[f"{day}, {name}", *(f"{p:.3f}" for p in found[day])] for day, name in KNOWN.items()]
    others = np.array([p for day, p in found.items() if day not in KNOWN])
    shares = (others <= threshold).mean(axis=0)
    return [*table, [f"{len(others)} other days: p ≤ {threshold}", *(f"{s:.0%}" for s in shares)]]
