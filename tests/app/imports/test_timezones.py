"""A timezone that was only inferred gives way to a later file; a stated one never does."""

import json

import pytest

from tests.app.imports.samples import VALUES, C, advice, codes, table, values_of


def file(month, offset):
    return table("time,flow", f"{{t:%Y-{month:02}-%dT%H:%M:%S}}{offset},{{v}}")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("winter", "summer", "zone"),
    [
        ("+01:00", "+02:00", "Europe/Berlin"),
        ("-05:00", "-04:00", "America/New_York"),
        ("Z", "+01:00", "Europe/London"),
    ],
)
def test_the_other_season_revises_it(send, client, winter, summer, zone, order):
    first, second = [file(1, winter), file(7, summer)][::order]
    send(first)
    report = send(second)
    assert (report["timezone"], codes(report)) == (zone, ["timezone_revised"])
    for day in ("2024-01-11", "2024-07-11"):
        assert values_of(client, day) == VALUES[:24].tolist()


@pytest.mark.parametrize("order", [1, -1])
def test_utc_says_nothing_of_the_local_clock(send, order):
    for data in [file(7, "+02:00"), file(1, "Z")][::order]:
        report = send(data)
    assert report["timezone"] == "+02:00"


def test_a_stated_zone_stays(send):
    send(file(1, "+01:00"), timezone="Africa/Lagos")
    report = send(file(7, "+02:00"))
    assert (report["timezone"], codes(report)) == ("Africa/Lagos", [])


def test_an_offset_of_unknown_origin_stays_with_advice(send, client):
    send(file(1, "+01:00"))
    exported = client.get(f"{C}/export").json()
    assert exported["settings"]["timezone_inferred"]
    client.delete(C)
    released = {name: exported["settings"][name] for name in ("period", "step", "timezone")}
    send(json.dumps(exported | {"settings": released}))
    report = send(file(7, "+02:00"))
    assert report["timezone"] == "+01:00"
    send(file(7, "+02:00"), **advice(report, "timezone_differs"))
    assert values_of(client, "2024-07-11") == VALUES[:24].tolist()


def test_offsets_that_fit_no_zone_are_warned_of(send):
    send(file(1, "+01:00"))
    report = send(file(2, "-07:00"))
    assert (report["timezone"], codes(report)) == ("+01:00", ["timezone_differs"])
