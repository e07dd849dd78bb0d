import numpy as np
import pytest

from tests.app.calls import C, create, create_series, ok, refused


def test_a_collection_is_made_described_changed_and_deleted(client):
    curve = {"id": "a", "values": [11.6, None, 10.9], "group": "boys", "covariates": {"kg": 3.4}}
    body = {"name": "c", "grid": [1, 1.25, 2], "unit": "cm/year", "curves": [curve]}
    made = client.post("/v1/collections", json=body)
    assert (made.status_code, made.headers["location"]) == (201, C)
    assert made.json() == ok(client.get(C))
    assert made.json().items() >= {"grid": [1, 1.25, 2], "version": 1, "curve_count": 1}.items()
    assert ok(client.get(f"{C}/curves/a")) == curve
    refused(client.post("/v1/collections", json={"name": "c"}), 409, "collection_exists", "'c'")

    changed = ok(client.patch(C, json={"smoothing": {"basis": "fourier", "size": 15}}))
    assert changed == made.json() | {"smoothing": "fourier:15", "version": 2}
    assert ok(client.patch(C, json={"smoothing": "fourier:15"}))["version"] == 2

    assert client.delete(C).status_code == 204
    refused(client.get(C), 404, "collection_not_found", "'c'")


def test_the_first_curves_set_an_even_grid(client):
    assert create(client, [])["grid"] is None
    ok(client.post(f"{C}/curves", json={"curves": [{"values": [1, 2, 3]}]}))
    assert ok(client.get(C))["grid"] == [0, 0.5, 1]


def test_a_curve_with_a_long_gap_is_stored_but_not_learned_from(client):
    create(client, np.ones((2, 12)))
    gappy = [{"values": [None] + [1] * 11}, {"values": [None] * 6 + [1] * 6}]
    ok(client.post(f"{C}/curves", json={"curves": gappy}))
    described = ok(client.get(C))
    assert (described["curve_count"], described["history_count"]) == (4, 3)


@pytest.mark.parametrize("curve_id", ["a/b", "<script>", "x'; DROP TABLE curves; --", "50% é"])
def test_any_text_is_an_id(client, curve_id):
    create(client, [])
    ok(client.post(f"{C}/curves", json={"curves": [{"id": curve_id, "values": [1, 2]}]}))
    path = f"{C}/curves/" + "".join(f"%{byte:02X}" for byte in curve_id.encode())
    assert ok(client.get(path))["id"] == curve_id
    assert client.delete(path).status_code == 204
    refused(client.delete(path), 404, "curve_not_found")


def test_lists_are_paged_and_ranged(client):
    for name in "dcb":
        create(client, [], name=name)
    page = ok(client.get("/v1/collections?offset=1&limit=1"))
    assert (page["total"], [one["name"] for one in page["collections"]]) == (3, ["c"])
    ok(client.post(f"{C}/curves", json={"curves": [{"id": i, "values": [1, 2]} for i in "xbyac"]}))
    page = ok(client.get(f"{C}/curves?order=newest&first=b&last=x&limit=2"))
    assert (page["total"], [curve["id"] for curve in page["curves"]]) == (3, ["c", "b"])


def test_the_curves_of_a_series_are_its_periods(client):
    days = create_series(client, days=5, seen=3, timezone="Europe/Berlin")
    expected = {
        "grid": list(range(24)),
        "curve_count": 6,
        "history_count": 5,
        "first_reading": "2024-01-01T00:00:00+01:00",
        "last_reading": "2024-01-06T02:00:00+01:00",
        "current_period": "2024-01-06",
    }
    assert ok(client.get(C)).items() >= expected.items()
    page = ok(client.get(f"{C}/curves?order=newest&last=2024-01-04&limit=2"))
    assert [curve["id"] for curve in page["curves"]] == ["2024-01-04", "2024-01-03"]
    assert (page["total"], page["curves"][0]["values"]) == (4, days[3].tolist())
    assert ok(client.get(f"{C}/curves/2024-01-06"))["values"] == [*days[5, :3], *[None] * 21]
    assert client.delete(f"{C}/curves/2024-01-06").status_code == 204
    assert ok(client.get(C))["last_reading"] == "2024-01-05T23:00:00+01:00"


def test_a_period_can_be_put_whole_or_only_labelled(client):
    days = create_series(client, days=2, seen=0, timezone="Europe/Berlin")
    short_day = {"id": "2024-03-31", "values": list(range(24))}
    curves = [short_day, {"id": "2024-01-01", "covariates": {"rain": 2}}]
    report = ok(client.post(f"{C}/curves", json={"curves": curves}))
    assert (report["added"], report["replaced"]) == (1, 1)
    assert ok(client.post(f"{C}/curves", json={"curves": curves}))["unchanged"] == 2
    assert ok(client.get(f"{C}/curves/2024-03-31"))["values"] == short_day["values"]
    labelled = ok(client.get(f"{C}/curves/2024-01-01"))
    assert (labelled["values"], labelled["covariates"]) == (days[0].tolist(), {"rain": 2})


def test_a_new_step_cuts_the_same_readings_again(client):
    days = create_series(client, days=2, seen=0)
    ok(client.patch(C, json={"step": "2h"}))
    halved = ok(client.get(f"{C}/curves/2024-01-01"))["values"]
    np.testing.assert_allclose(halved, days[0].reshape(12, 2).mean(axis=1))
    ok(client.patch(C, json={"step": 3600}))
    assert ok(client.get(f"{C}/curves/2024-01-01"))["values"] == days[0].tolist()


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        ({"grid": [0, 2, 1]}, "invalid_grid", "grid[2]"),
        ({"grid": [0, 1, 1]}, "invalid_grid", "repeats"),
        ({"curves": [{"values": [1, 2]}, {"values": [1]}]}, "invalid_curves", "curves[1]"),
        ({"curves": [{"id": "a", "values": [1, 2]}] * 2}, "invalid_curves", "'a'"),
        ({"curves": [{"values": [1]}]}, "invalid_curves", "at least 2"),
        ({"bounds": {"min": 1, "max": 0}}, "invalid_option", "bounds.min"),
        ({"smoothing": "wavelet:3"}, "invalid_option", "smoothing"),
        ({"smoothing": {"basis": "fourier"}}, "invalid_request", "smoothing"),
        ({"penalty": -1}, "invalid_option", "penalty"),
        ({"max_history": 20_000}, "invalid_request", "max_history"),
        ({"period": "day", "step": "7min"}, "invalid_option", "7min"),
        ({"timezone": "Mars/Olympus"}, "invalid_option", "timezone"),
        ({"holidays": "XX"}, "invalid_option", "holidays"),
        ({"step": "1h", "grid": [0, 1]}, "invalid_grid", "series"),
        (
            {"step": "12h", "period": "day", "curves": [{"values": [1, 2]}]},
            "invalid_curves",
            "date",
        ),
        ({"name": "a b"}, "invalid_request", "name"),
        ({"name": "a\n"}, "invalid_request", "name"),
    ],
)
def test_a_bad_collection_is_refused_and_not_made(client, body, code, words):
    refused(client.post("/v1/collections", json={"name": "c", **body}), 422, code, words)
    assert ok(client.get("/v1/collections"))["total"] == 0


def test_settings_cannot_contradict_what_is_stored(client):
    create(client)
    refused(client.patch(C, json={"grid": [0, 1]}), 422, "invalid_grid", "20 values")
    refused(client.patch(C, json={"period": "day"}), 422, "invalid_option", "series")
    readings = {"times": ["2024-01-01T00:00"], "values": [1]}
    refused(client.post(f"{C}/readings", json=readings), 422, "not_a_series")
    refused(client.get(f"{C}/forecast"), 422, "not_a_series")
    assert ok(client.get(C))["version"] == 1
