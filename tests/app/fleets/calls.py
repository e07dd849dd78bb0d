"""Making fleets of simulated hourly traffic."""

import numpy as np

from curvecast.evaluation.simulated import traffic
from tests.app.calls import FIRST_DAY, hours, ok

F = "/v1/fleets/city"


def send_round(client, first, values, path=F):
    """Send each sensor's hourly values, the first of them `first` hours into `FIRST_DAY`."""
    body = {"sensors": [], "times": [], "values": []}
    for label, own in values.items():
        body["sensors"] += [label] * len(own)
        body["times"] += hours(first, len(own))
        body["values"] += np.asarray(own).tolist()
    return client.post(f"{path}/readings", json=body)


def create_fleet(client, labels=("north", "south"), days=20, seen=10):
    """Make a fleet with `seen` hours of one more day; return all hours, that day whole."""
    values = {
        label: traffic(days + 1, 24, seed=seed, first_day=str(FIRST_DAY)).ravel()
        for seed, label in enumerate(labels)
    }
    ok(send_round(client, 0, {label: own[: 24 * days + seen] for label, own in values.items()}))
    return values


def sensors(client, path=F, **query):
    return {
        one["sensor"]: one for one in ok(client.get(f"{path}/sensors", params=query))["sensors"]
    }


def collection_of(client, label, path=F):
    return f"/v1/collections/{sensors(client, path)[label]['collection']}"
