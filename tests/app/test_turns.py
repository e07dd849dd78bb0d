import threading
from contextlib import nullcontext

import pytest

from curvecast_server.turns import FitTurns
from tests.app.calls import create, create_series, ok, predict

TURN_SECONDS = "curvecast_server.turns._TURN_SECONDS"


def test_only_a_new_fit_of_a_large_history_waits_for_another():
    turns, order = FitTurns(), []

    def fit(curves, question):
        with turns.take(curves, 96, question):
            order.append(question)

    fit(2000, "known")
    waiter = threading.Thread(target=fit, args=(2000, "new"))
    with turns.take(2000, 96, "slow"):
        waiter.start()
        fit(365, "small")
        fit(2000, "known")
        waiter.join(0.1)
        order.append("slow")
    waiter.join()
    assert order == ["known", "small", "known", "slow", "new"]


def test_a_third_ordinary_fit_waits_but_a_known_a_tiny_or_a_shared_one_does_not(monkeypatch):
    monkeypatch.setattr(TURN_SECONDS, 600)
    turns, order = FitTurns(), []

    def fit(curves, question):
        with turns.take(curves, 96, question):
            order.append(question)

    fit(365, "known")
    waiter = threading.Thread(target=fit, args=(365, "third"))
    with turns.take(365, 96, "first"), turns.take(365, 96, "second"), turns.take(365, 96, "first"):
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
        with turns.take(365, 96, "third"):
            entered.set()

    with turns.take(365, 96, "first"), turns.take(365, 96, "second"):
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
    monkeypatch.setattr(FitTurns, "take", lambda _, *q: questions.append(repr(q)) or nullcontext())
    if is_series:
        create_series(client, days=90)  # With far fewer, the exact engine tunes nothing.
    else:
        create(client)
    ok(predict(client, [1.0, 1.4], **options))
    computed.clear()
    ok(predict(client, [1.0, 1.4, 1.8], **options))
    assert (questions[0] != questions[1]) == bool(computed) == fits_each_window
