"""Public files of many sensors import with few options, and give the values that they show."""

import pytest

from tests.app.calls import ok
from tests.app.fleets.calls import F

FILES = {
    "england_30_sites_2014": (
        "Europe/London",
        30,
        "TMU Site 30013789 (LM624)",
        "2014-03-04",
        8,
        1197,
    ),
    "muenster_bicycles": ("Europe/Berlin", 23, "300037926", "2025-03-01", 0.5, 17),
    "auckland_pedestrians": ("Pacific/Auckland", 21, "1 Courthouse Lane", "2025-03-04", 8, 71),
    "junctions_4": (None, 4, "1", "2015-11-01", 1, 13),
}


@pytest.mark.parametrize("name", FILES)
def test_file_gives_its_known_value(client, send, real_data, name):
    zone, count, label, day, hour, value = FILES[name]
    report = send((real_data / f"{name}.csv.gz").read_bytes(), **{"timezone": zone} if zone else {})
    assert report["sensors_read"] == ok(client.get(F))["sensor_count"] == count
    (own,) = [one["collection"] for one in report["sensors"] if one["sensor"] == label]
    slot = ok(client.get(f"/v1/collections/{own}"))["grid"].index(hour)
    assert ok(client.get(f"/v1/collections/{own}/curves/{day}"))["values"][slot] == value
