import threading
from contextlib import nullcontext

import pytest

from curvecast.targets.cost import Workload, estimate
from curvecast_server.turns import FitTurns
from tests.app.calls import create, create_series, ok, predict

TURN_SECONDS = "curvecast_server.turns._TURN_SECONDS"


def take(turns, curves, question, collection="c"):
    cost = estimate(Workload(curves=curves, points=96))
    return turns.take(collection, curves * 96, cost, question)


def test_a_new_large_fit_waits_for_its_own_collections_or_for_two_others():
    turns, order = FitTurns(), []

    def fit(curves, question, collection="c"):
        with take(turns, curves, question, collection):
            order.append(question)

    fit(5000, "known")
    own, third = (threading.Thread(target=fit, args=(5000, name, name)) for name in ("c", "third"))
    with take(turns, 5000, "slow"):
        own.start()
        fit(365, "small")
        fit(5000, "known")
        with take(turns, 5000, "other", "other"):
            third.start()
            third.join(0.1)
            order.append("other")
        third.join()
        order.append("slow")
    own.join()
    assert order == ["known", "small", "known", "other", "third", "slow", "c"]


def test_a_third_ordinary_fit_waits_but_a_known_a_tiny_or_a_shared_one_does_not(monkeypatch):
    monkeypatch.setattr(TURN_SECONDS, 600)
    turns, order = FitTurns(), []

    def fit(curves, question):
        with take(turns, curves, question):
            order.append(question)

    fit(365, "known")
    waiter = threading.Thread(target=fit, args=(365, "third"))
    with take(turns, 365, "first"), take(turns, 365, "second"), take(turns, 365, "first"):
        waiter.start()
        fit(30, "tiny")
        fit(365, "known")
        waiter.join(0.1)
        order.append("done")
    waiter.join()
    assert order == ["known", "tiny", "known", "done", "third"]


def test_slow_fits_hold_up_the_next_only_for_a_while(monkeypatch):
    monkeypatch.setattr(TURN_SECONDS, 0.05)
    turns, entered = FitTurns(), threading.Event()

    def fit():
        with take(turns, 365, "third"):
            entered.set()

    with take(turns, 365, "first"), take(turns, 365, "second"):
        threading.Thread(target=fit).start()
        assert entered.wait(60)


@pytest.mark.parametrize(
    ("is_series", "options", "fits_each_window"),
    [
        (True, {}, False),
        (True, {"adaptive": False}, True),
        (True, {"method": {"smoother": "neighborhood"}}, True),
        (True, {"method": {"phase_score": "fisher_rao"}}, True),
        (True, {"method": {"phase_score": "fisher_rao"}, "bands": ["forecast"]}, False),
        (False, {}, True),
        (False, {"adaptive": True}, False),
    ],
)
def test_a_new_cut_off_takes_a_turn_just_if_it_needs_a_fit(
    start_replica, computed, monkeypatch, is_series, options, fits_each_window
):
    client, questions = start_replica(), []
    monkeypatch.setattr("curvecast_server.storage.jobs.REFIT_DELAY_SECONDS", 600)
    monkeypatch.setattr(FitTurns, "take", lambda *q: questions.append(repr(q[4:])) or nullcontext())
    if is_series:
        create_series(client, days=90)  # With far fewer, the exact engine tunes nothing.
    else:
        create(client)
    ok(predict(client, [1.0, 1.4], **options))
    computed.clear()
    ok(predict(client, [1.0, 1.4, 1.8], **options))
    assert (questions[0] != questions[1]) == bool(computed) == fits_each_window
