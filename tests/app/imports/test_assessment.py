"""What an import's report says of the values, and that its advice works."""

import numpy as np
import pytest

from curvecast.evaluation.simulated import traffic
from tests.app.calls import C, hours, ok

FLOW = traffic(30, 24).round()
SPARSE = np.random.default_rng(0).poisson(FLOW / FLOW.mean() * 2)
SPARSE[-1, -1] = 1


def upload(client, values, first=0, more="", **options):
    values = np.ravel(values).astype(float)
    pairs = zip(hours(first, len(values)), values, strict=True)
    rows = (f"{time},{value:.0f}\n" for time, value in pairs if not np.isnan(value))
    report = ok(
        client.post(f"{C}/imports", content=f"time,value\n{''.join(rows)}{more}", params=options)
    )
    return report | {"warnings": {warning["code"]: warning for warning in report["warnings"]}}


def test_faults_are_named_and_the_counts_are_the_series_own(client):
    values = FLOW.copy()
    values[10:13], values[20, 15] = 0, 350_000
    report = upload(client, values)
    assert set(report["warnings"]) == {"outage", "spike"}
    assert report["left_out"] == ["2024-01-11", "2024-01-12", "2024-01-13"]
    assert (report["curves_usable"], report["gaps_filled"]) == (27, 1)
    assert ok(client.get(C))["history_count"] == 27
    assert upload(client, values, screening="off")["curves_usable"] == 30


@pytest.mark.parametrize("count", [10, 24])
def test_a_small_file_is_judged_by_the_days_before_it_and_not_blamed_for_them(client, count):
    values = FLOW.copy()
    values[10:13], values[-1, 8] = 0, 350_000
    upload(client, values[:-1])
    assert set(upload(client, values[-1, :count], first=24 * 29)["warnings"]) == {"spike"}


@pytest.mark.parametrize(
    ("values", "options", "code"),
    [
        (FLOW.cumsum(), {}, "cumulative"),
        (np.where(SPARSE, SPARSE, np.nan), {}, "zeros_omitted"),
        (FLOW, {"step": "15min"}, "step_too_short"),
        (FLOW, {"step": "2h"}, "step_differs"),
    ],
    ids=["meter", "omitted zeros", "short step", "long step"],
)
def test_following_the_advice_gives_every_day(client, values, options, code):
    advice = upload(client, values, dry_run=True, **options)["warnings"][code]
    report = upload(client, values, **options | advice["options"])
    assert report["curves_usable"] == 30
    assert not any(warning["options"] for warning in report["warnings"].values())
    ok(client.get(f"{C}/forecast"))


def test_days_are_usable_in_their_own_opening_hours(client):
    shop = FLOW.copy()
    shop[:, :9] = shop[:, 18:] = shop[5::7, 13:] = shop[6::7] = np.nan
    report = upload(client, shop)
    assert (report["curves_usable"], report["unfinished_period"]) == (26, None)
    assert list(report["warnings"]) == ["closed_slots"]


def test_a_row_far_in_the_future_is_reported_and_opens_no_period(client):
    report = upload(client, FLOW, more="2124-01-31T00:00:00,500\n")
    assert (list(report["warnings"]), report["unfinished_period"]) == (
        ["stray_times", "future_reading"],
        None,
    )
