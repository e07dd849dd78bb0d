"""Predictions over HTTP while the same process runs a backtest, beside those while it is idle.

One client sends them without a pause: new values and three bands, on 365 days of 96 points. The
backtest has the default cut-offs. Idle and busy spells take turns, so that both meet the same load.
"""

import json
import time

import numpy as np

from benchmarks.serving import Connection, as_json, observation, serving
from curvecast.arrays import Floats
from curvecast.evaluation.simulated import traffic

ROUNDS = 3
SPELL_SECONDS = 10
SEEN = 40
PATH = "/v1/collections/series"


def spell(service: Connection, today: Floats, seconds: float) -> list[float]:
    """Predict for so long, and return the seconds that each prediction took."""
    taken, end = [], time.perf_counter() + seconds
    while (start := time.perf_counter()) < end:
        service.call(f"{PATH}/predictions", observation(today + start % 20))
        taken.append(time.perf_counter() - start)
    return taken


def main() -> None:
    days = traffic(366, 96)
    today, idle, busy = days[-1, :SEEN], [], []
    with serving() as service:
        service.store_days("series", days[:-1])
        for _ in range(ROUNDS):
            spell(service, today, 4)  # outlasts the refit, or the cancelled backtest's last step
            idle += spell(service, today, SPELL_SECONDS)
            job = json.loads(service.call(f"{PATH}/backtests", as_json({"max_tests": 1000})))
            busy += spell(service, today, SPELL_SECONDS)
            job = json.loads(service.call(f"/v1/jobs/{job['id']}", method="DELETE"))
            if job["status"] != "cancelled" or not job["progress"]:
                raise SystemExit(f"The backtest did not run throughout the spell: {job}")
    print("| The service is | Predictions a second | Median (ms) | 99th percentile (ms) |")
    print("|---|---|---|---|")
    for state, taken in (("idle", idle), ("running a backtest", busy)):
        median, tail = 1000 * np.quantile(taken, [0.5, 0.99])
        print(f"| {state} | {len(taken) / sum(taken):.0f} | {median:.1f} | {tail:.1f} |")


if __name__ == "__main__":
    main()
