import threading

from curvecast_server.predictions.turns import FitTurns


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
