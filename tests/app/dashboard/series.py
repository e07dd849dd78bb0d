"""Simulated hourly series, named `c`, that are broken or keep opening hours."""

import numpy as np

from curvecast.evaluation.simulated import traffic
from tests.app.calls import FIRST_DAY, ok, send


def simulated(days):
    """Return (days, 24) values from Monday 1 January 2024 on."""
    return traffic(days, 24, first_day=str(FIRST_DAY)).astype(float)


def create_from(client, days, **settings):
    """Store such values, where NaN is no reading."""
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", **settings}))
    send(client, 0, np.where(np.isnan(days), None, days).ravel())
    return days


def create_office(client):
    """Five weeks of readings from 07:00 to 17:00, Monday to Friday."""
    days = simulated(33)
    days[:, :7] = days[:, 18:] = days[np.arange(33) % 7 >= 5] = np.nan
    return create_from(client, days)
