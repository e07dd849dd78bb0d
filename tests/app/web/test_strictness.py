import pytest

from tests.app.calls import C, create, ok, refused

JSON = {"content-type": "application/json"}


@pytest.mark.parametrize(
    ("curve", "words"),
    [
        ('{"values": [1, NaN]}', "curves[0].values[1] must be a finite number"),
        ('{"values": [1, -Infinity]}', "curves[0].values[1] must be a finite number"),
        ('{"values": [1, 1e999]}', "curves[0].values[1] must be a finite number"),
        ('{"values": [1, 1e200]}', "curves[0].values[1] must be a finite number within"),
        ('{"values": [1, 1' + "0" * 400 + "]}", "curves[0].values[1]"),
        ('{"values": [true, 1]}', "curves[0].values[0] must be a number"),
        ('{"values": ["1", 1]}', "curves[0].values[0] must be a number"),
        ('{"values": [1, 2], "id": "a\\u0000"}', "curves[0].id must not hold the character U+0000"),
        ('{"values": [1, 2], "group": "\\ud800"}', "curves[0].group"),
        ('{"values": [1, 2], "covariates": {"\\ud800": 1}}', "curves[0].covariates"),
        ('{"values": [1, 2], "covariates": {"x": NaN}}', "curves[0].covariates.x"),
        ('{"values": [1, 2], "\\ud800": 1}', "curves[0]"),
        ('{"values": [1, 2], "valeus": 1}', "curves[0].valeus is unknown"),
        ('{"values": ' + "[" * 500 + "]" * 500 + "}", "curves[0].values[0] must be a number"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_value_is_refused_by_its_place(client, curve, words):
    body = f'{{"name": "c", "curves": [{curve}]}}'
    response = client.post("/v1/collections", content=body, headers=JSON)
    refused(response, 422, "invalid_request", words)


@pytest.mark.parametrize("body", [b"", b"{", b"\xff\xfe\xfd", b"[" * 100_000, b"9" * 5000], ids=len)
def test_a_body_that_is_not_json_is_refused(client, body):
    refused(client.post("/v1/collections", content=body, headers=JSON), 400, "malformed_json")


def test_json_must_be_declared(client):
    response = client.post("/v1/collections", data={"name": "c"})
    refused(response, 415, "unsupported_media_type", "content-type: application/json")


def test_a_large_body_is_refused_with_or_without_a_declared_length(start_replica):
    client, spaces = start_replica(max_json_mb=1), b" " * 600_000
    for content in (spaces * 2, iter([spaces, spaces]), b"[" + b"[]," * 300_000 + b"{" * 110_000):
        response = client.post("/v1/collections", content=content, headers=JSON)
        refused(response, 413, "body_too_large")
    ok(client.post("/v1/collections", content=spaces + b'{"name": "c"}', headers=JSON))


def test_a_large_body_is_validated_as_a_small_one_is(client):
    body = {"name": "c", "curves": [{"values": [0.25] * 100} for _ in range(500)]}
    assert ok(client.post("/v1/collections", json=body))["curve_count"] == 500
    body["curves"][499]["values"][7] = "x"
    response = client.post("/v1/collections", json=body)
    refused(response, 422, "invalid_request", "curves[499].values[7] must be a number")


def test_query_parameters_are_refused_by_name(client):
    create(client)
    refused(client.get(f"{C}/curves?limt=1"), 422, "invalid_request", "'limt'", "use limit")
    refused(client.get(f"{C}/curves?limit=0"), 422, "invalid_request", "limit")
    refused(client.delete(f"{C}?dry_run=true"), 422, "invalid_request", "'dry_run'")
    refused(client.get(f"{C}/curves/a%00"), 422, "invalid_request", "U+0000")
    refused(client.get(f"{C}/forecast?as_of=noon"), 422, "invalid_request", "as_of", "timestamp")


def test_unknown_routes_are_problems_too(client):
    refused(client.get("/v2/collections"), 404, "not_found", "/v2/collections")
    refused(client.put(C), 405, "method_not_allowed", "PUT")
    assert client.put(C).headers["allow"] == "DELETE, GET, HEAD, PATCH"
