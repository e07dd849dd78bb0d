"""Feed a simulated traffic sensor to a running service, and watch its forecast narrow.

    make serve
    .venv/bin/python examples/live_sensor.py

It makes the collection `simulated-sensor`, and replaces that of an earlier run. Set
CURVECAST_API_KEY if the service asks for a key.
"""

import argparse
import os
import time

import pandas as pd

from curvecast import CurvecastError, Prediction
from curvecast.evaluation.simulated import traffic
from curvecast_client import Client, ServiceError

NAME = "simulated-sensor"
FIRST_DAY = "2024-01-01"
DAYS = 120
PER_HOUR = 4
RUSH_HOUR = 17


def simulate() -> "pd.Series[float]":
    """Return readings every 15 minutes, for the days of the history and one more."""
    values = traffic(DAYS + 1, 24 * PER_HOUR, first_day=FIRST_DAY).ravel()
    return pd.Series(values, pd.date_range(FIRST_DAY, periods=len(values), freq="15min"))


def describe(prediction: Prediction) -> str:
    """Say what is expected at the rush hour."""
    row = prediction.to_frame().iloc[RUSH_HOUR * PER_HOUR]
    return f"{row.time:%H:%M} will see {row.point:.0f} ({row.lower_90:.0f} to {row.upper_90:.0f})"


def feed(client: Client, pause: float) -> None:
    """Import the history, then send the last day an hour at a time."""
    readings = simulate()
    history, today = readings[: -24 * PER_HOUR], readings[-24 * PER_HOUR :]
    try:
        client.delete(NAME)
    except ServiceError as error:
        if error.code != "collection_not_found":
            raise
    report = client.import_frame(NAME, history, unit="vehicles/hour (simulated)")
    print(f"Imported {report['curves_usable']} simulated days.")
    for hour in range(RUSH_HOUR):
        batch = today[hour * PER_HOUR : (hour + 1) * PER_HOUR]
        client.send_readings(NAME, batch.index, batch)
        print(f"Seen until {batch.index[-1]:%H:%M}: {describe(client.forecast(NAME))}", flush=True)
        time.sleep(pause)
    print(f"It saw {today.iloc[RUSH_HOUR * PER_HOUR]:.0f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Feed a simulated sensor and poll its forecast.")
    parser.add_argument("--url", default="http://localhost:8000")
    parser.add_argument("--pause", type=float, default=1, help="seconds for each simulated hour")
    arguments = parser.parse_args()
    try:
        with Client(arguments.url, api_key=os.environ.get("CURVECAST_API_KEY")) as client:
            feed(client, arguments.pause)
    except CurvecastError as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    main()
