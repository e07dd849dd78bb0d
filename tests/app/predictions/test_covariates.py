import pytest

from tests.app.calls import C, bands_of, create_series, ok

TODAY = "2024-01-31"


def label(client, **covariates_by_day):
    curves = [{"id": day, "covariates": known} for day, known in covariates_by_day.items()]
    ok(client.post(f"{C}/curves", json={"curves": curves}))


@pytest.mark.parametrize("known", [{"event": "match"}, {"rain": "heavy"}])
def test_a_stored_covariate_that_teaches_nothing_is_a_warning(client, known):
    create_series(client)
    label(client, **{"2024-01-05": {"rain": 2}})
    before = ok(client.get(f"{C}/forecast"))
    label(client, **{TODAY: known})
    after = ok(client.get(f"{C}/forecast"))
    assert bands_of(after) == bands_of(before)
    assert "covariates_unused" in [warning["code"] for warning in after["warnings"]]


def test_a_forecast_takes_as_many_covariates_as_storage(client):
    create_series(client)
    known = {f"x{k}": k for k in range(50)}
    label(client, **{"2024-01-05": known, TODAY: known})
    warnings = ok(client.get(f"{C}/forecast"))["warnings"]
    assert "covariates_unused" not in [warning["code"] for warning in warnings]
