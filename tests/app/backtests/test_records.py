"""A backtest knows what was known at the time, and scores only readings."""

import numpy as np
import pytest

from curvecast import Calendar, Forecaster
from curvecast.evaluation.simulated import traffic, two_peaks
from tests.app.calls import BANDS, FIRST_DAY, C, create_series, edges, ok, predict, refused, send
from tests.app.jobs.calls import ended, start

LEVEL = 0.8


def backtest(client, **options):
    job = ended(client, start(client, levels=[LEVEL], **options))
    assert job["status"] == "succeeded", job
    return {(one["band"], one["cutoff"]): one for one in job["result"]["results"]}


def assert_scores(result, bands, truths):
    """Compare with (n, 3, D) bands, scored where the (n, D) truths are no NaN."""
    (lower, _, upper), truths = np.swapaxes(bands, 0, 1), np.ma.masked_invalid(truths)
    width, miss = upper - lower + 0 * truths, abs(truths - np.clip(truths.data, lower, upper))
    covered = (miss == 0).all(axis=1) if result["band"] == "phase" else (miss == 0).mean(axis=1)
    assert result["curves"] == len(truths)
    assert result["coverage"] == pytest.approx(covered.mean())
    assert result["width"] == pytest.approx(width.mean(axis=1).mean())
    score = width + 2 / (1 - LEVEL) * miss
    assert result["interval_score"] == pytest.approx(score.mean(axis=1).mean())


def as_json(values):
    return np.where(np.isnan(values), None, values).tolist()


def put_curves(client, curves, first=0):
    rows = [{"id": str(k), "values": row} for k, row in enumerate(as_json(curves), first)]
    ok(client.post(f"{C}/curves", json={"curves": rows}))


@pytest.mark.parametrize("timezone", [None, "America/New_York"])
def test_a_rolling_backtest_scores_what_as_of_answers(client, timezone):
    """Half-hourly readings in hourly slots; the clock changes on day 69 in New York."""
    days, tested, grid = 72, range(66, 72), np.arange(24.0)
    readings = np.maximum(traffic(days, 48) - 330, 0)
    readings[[60, 67], 18:20] = np.nan  # just before a cut-off
    readings[68, 30:34] = np.nan  # after it
    readings[69, 4:6] = np.nan
    readings[70, 46:] = -40
    ok(client.post("/v1/collections", json={"name": "c", "step": "1h", "timezone": timezone}))
    ok(client.patch(C, json={"max_history": 20}))
    times = FIRST_DAY + np.arange(readings.size) * np.timedelta64(1800, "s")
    read = ~np.isnan(readings.ravel())
    body = {"times": times[read].astype(str).tolist(), "values": readings.ravel()[read].tolist()}
    ok(client.post(f"{C}/readings", json=body))
    slots = readings.reshape(days, 24, 2).mean(axis=2)
    for day in range(55, 70):
        covariates = {"rain": day % 3, **({"event": "fair"} if day > 67 else {})}
        label = {"id": str(FIRST_DAY + day), "covariates": covariates}
        ok(client.post(f"{C}/curves", json={"curves": [label | {"values": as_json(slots[day])}]}))

    results = backtest(client, cutoffs=[0, 10, 14.25], max_tests=len(tested))

    def as_of(day, clock):
        query = {"as_of": f"{FIRST_DAY + day}T{clock}", "levels": LEVEL}
        return ok(client.get(f"{C}/forecast", params=query))

    truths = {band: [] for band in BANDS}
    for day in tested:
        filled = [np.interp(grid, grid[~np.isnan(s)], s[~np.isnan(s)]) for s in slots[: day + 1]]
        calendar = Calendar(period="day", starts=FIRST_DAY + np.arange(day - 20, day))
        whole = Forecaster().fit(filled[-21:-1], grid, calendar=calendar).register(filled[-1:])
        in_gap = np.isnan(slots[day])[np.rint(whole.phase[0]).astype(int)]
        truths["forecast"].append(slots[day])
        truths["amplitude"].append(np.where(in_gap, np.nan, whole.amplitude[0]))
        truths["phase"].append(np.where(in_gap, np.nan, whole.phase[0]))
    for cutoff, clock in ((10, "09:59:59"), (14.25, "14:14:59")):
        answers = [as_of(day, clock) for day in tested]
        assert answers[-1]["observed"][14] is None
        scored = {"forecast": grid >= cutoff, "amplitude": slice(None), "phase": slice(1, -1)}
        for band, points in scored.items():
            bands = np.array([edges(answer, band) for answer in answers])
            assert_scores(
                results[band, cutoff], bands[..., points], np.array(truths[band])[:, points]
            )
    assert results["forecast", 0]["width"] > results["forecast", 10]["width"]


def test_a_rolling_backtest_of_plain_curves_scores_what_was_predicted_as_they_came(client):
    curves, grid = np.maximum(two_peaks(40, 20) - 1, 0), np.arange(20)
    curves[[30, 36], 7] = curves[37, 12] = np.nan
    curves[38, 19] = -0.5
    ok(client.post("/v1/collections", json={"name": "c", "grid": grid.tolist(), "max_history": 15}))
    put_curves(client, curves[:35])
    bands = []
    for row in range(35, 40):
        answer = ok(predict(client, as_json(curves[row, :8]), levels=[LEVEL]))
        bands.append(edges(answer, "forecast")[:, 8:])
        put_curves(client, curves[row : row + 1], row)
    result = backtest(client, cutoffs=[8], bands=["forecast"], max_tests=5)["forecast", 8]
    assert_scores(result, np.array(bands), curves[35:, 8:])


def test_a_shuffled_backtest_takes_nothing_from_the_tested_curves_future(client):
    """Neither the gap before its cut-off nor the bounds may tell of its negative values."""
    curves, grid = np.maximum(two_peaks(30, 20) - 1, 0), np.arange(20)
    curves[:, 7] = np.nan
    ok(client.post("/v1/collections", json={"name": "c", "grid": grid.tolist()}))
    put_curves(client, curves)
    options = {"scheme": "shuffled", "cutoffs": [8], "bands": ["forecast"], "max_tests": 1}
    before = backtest(client, **options)["forecast", 8]
    ids = np.arange(30).astype(str)
    order = Forecaster().fit(np.nan_to_num(curves), ids=ids)._alignment(None).history.arrival
    tested = order[np.random.default_rng(0).permutation(30)[0]]
    curves[tested, 8:] = -100
    put_curves(client, curves)
    after = backtest(client, **options)["forecast", 8]
    assert (after["coverage"], after["width"]) == (0, before["width"])


def test_a_stretch_that_no_tested_curve_has_a_reading_in_is_left_out(client):
    curves = two_peaks(30, 20)
    curves[:, 19] = curves[29, 18] = np.nan
    curves[29, 19] = curves[29, 17]
    ok(client.post("/v1/collections", json={"name": "c", "grid": list(range(20))}))
    put_curves(client, curves)
    options = {"cutoffs": [17, 19], "bands": ["forecast"]}
    results = backtest(client, **options, max_tests=3)
    horizons = results["forecast", 17]["by_horizon"]
    assert [(one["start"], one["curves"]) for one in horizons] == [(17, 3), (18, 2), (19, 1)]
    put_curves(client, curves[28:29], 29)
    results = backtest(client, **options, max_tests=3)
    assert list(results) == [("forecast", 17)]
    assert [one["start"] for one in results["forecast", 17]["by_horizon"]] == [17, 18]


def test_max_history_limits_what_a_fold_learns_from_and_not_what_is_tested(client):
    create_series(client, days=40, max_history=12)
    options = {"cutoffs": [10], "bands": ["forecast"]}
    assert backtest(client, **options, max_tests=20)["forecast", 10]["curves"] == 20
    response = client.post(f"{C}/backtests", json=options | {"group": "weekend"})
    refused(response, 422, "too_few_curves", "the 12 before it")


@pytest.mark.parametrize("period", ["week", "year"])
def test_weeks_and_years_without_gaps_give_the_librarys_result(client, period):
    if period == "week":
        step, starts = "1d", FIRST_DAY + 7 * np.arange(16)
        times = FIRST_DAY + np.arange(16 * 7)
    else:
        step, starts = "1mo", np.arange("2000", "2016", dtype="datetime64[Y]")
        times = np.arange("2000", "2016", dtype="datetime64[M]")
    curves = two_peaks(16, len(times) // 16)
    ok(client.post("/v1/collections", json={"name": "c", "period": period, "step": step}))
    refused(client.post(f"{C}/backtests", json={}), 422, "too_few_curves")
    stamps = times.astype("datetime64[s]").astype(str).tolist()
    ok(client.post(f"{C}/readings", json={"times": stamps, "values": curves.ravel().tolist()}))
    grid = ok(client.get(f"{C}/template"))["grid"]
    model = Forecaster().fit(curves, grid, calendar=Calendar(period=period, starts=starts))
    for scheme in ("rolling", "shuffled"):
        options = {"scheme": scheme, "cutoffs": grid[:3], "max_tests": 2}
        assert (
            ended(client, start(client, **options))["result"] == model.backtest(**options).to_dict()
        )


@pytest.mark.parametrize("scheme", ["rolling", "shuffled"])
def test_a_backtest_says_what_it_left_out_and_scores_that_too(client, scheme):
    days = create_series(client, days=30, seen=0)[:30]
    days[26], days[28, 15] = 0, 350_000
    send(client, 0, days.ravel())
    options = {"levels": [LEVEL], "cutoffs": [10], "bands": ["forecast"], "scheme": scheme}
    job = ended(client, start(client, max_tests=4 if scheme == "rolling" else 30, **options))
    result, (scores,) = job["result"], job["result"]["results"]
    assert result["left_out"] == {"points": 1, "curves": ["2024-01-27"]}
    assert "1 whole curve and 1 point" in result["warnings"][0]["message"]
    assert scores["unscreened"]["coverage"] < scores["coverage"]
    if scheme == "rolling":
        queries = ({"as_of": f"{FIRST_DAY + day}T09:59", "levels": LEVEL} for day in range(25, 30))
        answers = (ok(client.get(f"{C}/forecast", params=query)) for query in queries)
        bands = np.array([edges(answer, "forecast")[:, 10:] for answer in answers])
        assert_scores(
            scores["unscreened"] | {"band": "forecast", "curves": 5}, bands, days[25:, 10:]
        )
        days[28, 15] = np.nan
        assert_scores(scores, bands[[0, 2, 3, 4]], days[[25, 27, 28, 29], 10:])
