"""Count the example alerts on each sensor's last 14 usable days.

    python -m benchmarks.alert_trial [--half development] [--processes 2]

No incident is labelled, so every alarm of a band counts as false, and the rates are upper bounds.
"""

from benchmarks.alert_trial.alarms import LEVELS, alarms
from benchmarks.live_trial.running import by_set, gather, trial_parser
from benchmarks.tables import show


def main() -> None:
    table = gather(alarms, trial_parser(__doc__).parse_args())
    head = ["Set", *(f"Outside at {level}" for level in LEVELS), "Capacity, in vain", "Foreseen"]
    rows = [
        [
            name,
            *(f"{7 * days[level].mean():.2f}" for level in LEVELS),
            f"{7 * (days.warned & ~days.passed).mean():.2f}",
            f"{(days.warned & days.passed).sum()} of {days.passed.sum()}",
        ]
        for name, days in by_set(table)
    ]
    show("Alarms for each sensor and week", [head, *rows])


if __name__ == "__main__":
    main()
