"""Columns of a series file that become covariates of its periods."""

from tests.app.imports.samples import CSV, HOUR, C, codes, table


def labels_of(client):
    curves = client.get(f"{C}/export").json()["curves"]
    return {curve["id"]: curve["covariates"] for curve in curves}


def test_a_period_has_the_mean_of_a_number_and_the_commonest_label(send, client):
    def row(t, v):
        sky = "" if t.hour < 12 else "fog" if t.hour < 15 else "sun"
        return f"{t};{v if t.day < 14 or t.hour < 9 else ''};{t.hour},5;{sky};{t.day > 12}"

    data = table("time;flow;covariate:temp;sky;Covariate:open", row)
    report = send(data.replace(".", ","), covariate="sky")
    assert sorted(report["covariates"]) == ["open", "sky", "temp"]
    assert (report["value"], report["unfinished_period"]) == ("flow", "2024-01-14")
    assert labels_of(client) == {
        f"2024-01-{day}": {"temp": 12, "sky": "sun", "open": day > 12} for day in range(11, 15)
    }
    assert not send(data.replace(".", ","), covariate="sky")["changed"]


def test_what_a_period_has_already_stays(send, client):
    send(CSV)
    curve = {"id": "2024-01-11", "group": "fair", "covariates": {"rain": 9, "wind": 3}}
    assert client.post(f"{C}/curves", json={"curves": [curve]}).is_success
    send(table("time,flow,covariate:rain", "{t},{v},1"))
    stored = client.get(f"{C}/curves/2024-01-11").json()
    assert (stored["group"], stored["covariates"]) == ("fair", {"rain": 1, "wind": 3})


def test_the_midnight_that_ends_a_day_belongs_to_it(send, client):
    send(table("end,flow,covariate:day", lambda t, v: f"{t + HOUR},{v},{t.day}"))
    assert labels_of(client) == {f"2024-01-{day}": {"day": day} for day in range(11, 15)}


def test_a_covariate_that_cannot_be_kept_is_named(send, client):
    assert send(CSV, 422, covariate="rain")["option"] == "covariate"
    assert "covariate" in send(CSV, 422, covariate="flow", value="flow")["detail"]
    assert (
        "2024-01-11" in send(table("time,flow,covariate:a", "{t},{v}," + "x" * 300), 422)["detail"]
    )
    assert client.get(C).status_code == 404
    long = "id,time,value,rain\na,1,2,0\na,2,3,0\nb,1,2,1\nb,2,4,1\n"
    assert codes(send(long, covariate="rain")) == ["option_unused"]
