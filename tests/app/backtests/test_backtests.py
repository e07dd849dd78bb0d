import pytest
from jsonschema_rs import Draft202012Validator

from curvecast import Forecaster, Method
from curvecast.evaluation.simulated import two_peaks
from tests.app.calls import C, create, create_series, ok, refused
from tests.app.jobs.calls import QUICK, ended, start


def test_a_backtest_is_accepted_and_ends_with_the_librarys_result(client):
    curves = two_peaks(30, 20)
    create(client, curves)
    options = {"scheme": "shuffled", "cutoffs": [0.3, 0.6], "levels": [0.5, 0.8], "max_tests": 6}
    response = client.post(f"{C}/backtests", json=options | {"method": {"smoother": "ridge"}})
    accepted = response.json()
    assert (response.status_code, accepted["status"], accepted["progress"]) == (202, "queued", 0)
    assert response.headers["location"] == f"/v1/jobs/{accepted['id']}"
    job = ended(client, response.headers["location"])
    assert (job["status"], job["progress"], job["error"]) == ("succeeded", 1, None)
    expected = Forecaster().fit(curves).backtest(**options, method=Method(smoother="ridge"))
    assert job["result"] == expected.to_dict()
    components = ok(client.get("/openapi.json"))["components"]
    Draft202012Validator(components["schemas"]["Job"] | {"components": components}).validate(job)


def test_a_series_is_scored_by_horizon_and_by_group(client):
    create_series(client)
    result = ended(client, start(client, cutoffs=[10], bands=["forecast"], max_tests=7))["result"]
    (scores,) = result["results"]
    assert (result["scheme"], scores["curves"], scores["guarantee"]) == ("rolling", 7, "empirical")
    assert {one["group"]: one["curves"] for one in scores["by_group"]} == {
        "weekday": 5,
        "weekend": 2,
    }
    assert (scores["by_horizon"][0]["start"], scores["by_horizon"][-1]["end"]) == (10, 23)


@pytest.mark.parametrize(
    ("options", "code", "word"),
    [
        ({"levels": [90]}, "invalid_level", "90"),
        ({"levels": [0.99]}, "too_few_curves", "100"),
        ({"cutoffs": [7]}, "invalid_option", "outside the grid"),
        ({"cutoffs": []}, "invalid_option", "cutoffs"),
        ({"scheme": "shuffled", "adaptive": True}, "invalid_option", "adaptive"),
        ({"method": {"bandwidth": -1}}, "invalid_option", "bandwidth"),
        ({"group": "nobody"}, "invalid_option", "nobody"),
        ({"max_tests": 0}, "invalid_request", "max_tests"),
        ({"cutoff": 0.5}, "invalid_request", "cutoff"),
    ],
)
def test_what_is_plainly_bad_is_refused_at_once(client, options, code, word):
    create(client)
    refused(client.post(f"{C}/backtests", json=options), 422, code, word)


def test_a_missing_or_empty_collection_is_refused_at_once(client):
    refused(client.post(f"{C}/backtests", json={}), 404, "collection_not_found")
    ok(client.post("/v1/collections", json={"name": "c"}))
    refused(client.post(f"{C}/backtests", json={}), 422, "too_few_curves")


def test_a_job_goes_with_its_collection(client):
    create(client)
    path = start(client, **QUICK)
    client.delete(C)
    for response in (client.get(path), client.delete(path)):
        refused(response, 404, "job_not_found")


def test_cancelling_a_job_that_has_ended_changes_nothing(client):
    create(client)
    path = start(client, **QUICK)
    job = ended(client, path)
    assert ok(client.delete(path)) == job
