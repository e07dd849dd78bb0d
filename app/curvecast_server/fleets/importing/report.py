"""A report that stays short, however many sensors a file has."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from curvecast_server.fleets.importing.schemas import FleetNotice, ImportedSensor
from curvecast_server.imports.outcome import Outcome
from curvecast_server.imports.reader.errors import quoted
from curvecast_server.imports.reader.findings import Caution, Findings

_LISTED_SENSORS = 50
_LISTED_LABELS = 5
_TOTALS = ("added", "replaced", "unchanged", "curves_usable", "curves_left_out")


class Tally:
    """Adds up what became of each sensor."""

    def __init__(self) -> None:
        self._sensors: dict[str, ImportedSensor] = {}
        self._cautions: dict[str, dict[str, Caution]] = {}
        self._skipped = Counter[str]()

    def add(self, label: str, findings: Findings, outcome: Outcome | None = None) -> ImportedSensor:
        """Count one share of a sensor, and return the sensor's line of the report."""
        sensor = self._sensors.setdefault(label, ImportedSensor(sensor=label))
        self._skipped += findings.skipped
        for caution in findings.warnings:
            self._cautions.setdefault(caution.code, {}).setdefault(label, caution)
        sensor.warnings = sorted({*sensor.warnings, *(one.code for one in findings.warnings)})
        if outcome is not None:
            sensor.added += outcome.changes.added
            sensor.replaced += outcome.changes.replaced
            sensor.unchanged += outcome.changes.unchanged
            sensor.curves_usable += outcome.usable
            sensor.curves_left_out += len(outcome.left_out)
            sensor.first_reading, sensor.last_reading = _span([sensor, findings])
        return sensor

    def summary(self, tables: Sequence[Findings]) -> dict[str, Any]:
        """Return the report's counts and lists, given the findings that are about the file."""
        sensors = list(self._sensors.values())
        first, last = _span(sensors)
        read = sum(one.collection is not None for one in sensors)
        of_file: dict[str, Caution] = {}
        for caution in (one for findings in tables for one in findings.warnings):
            of_file.setdefault(caution.code, caution)
        notices = [FleetNotice(**vars(one), count=0, sensors=[]) for one in of_file.values()]
        for code, own in sorted(self._cautions.items(), key=lambda pair: -len(pair[1])):
            if code not in of_file:
                notices.append(_merged(own, read))
        return {name: sum(getattr(one, name) for one in sensors) for name in _TOTALS} | {
            "first_reading": first,
            "last_reading": last,
            "sensors_read": read,
            "new_sensors": sum(one.created for one in sensors),
            "sensors_with_warnings": sum(bool(one.warnings) for one in sensors),
            "rows_read": sum(findings.rows_read for findings in tables),
            "skipped": sum((findings.skipped for findings in tables), self._skipped),
            "warnings": notices,
            "sensors": sorted(sensors, key=self._rank)[:_LISTED_SENSORS],
        }

    def _rank(self, sensor: ImportedSensor) -> tuple[bool, float, float, str]:
        """A warning says the more about a sensor, the fewer others have it."""
        lost = sensor.curves_left_out / max(1, sensor.curves_left_out + sensor.curves_usable)
        rarity = sum(1 / len(self._cautions[code]) for code in sensor.warnings)
        return sensor.collection is not None, -round(lost, 1), -rarity - lost, sensor.sensor


def _merged(cautions: dict[str, Caution], read: int) -> FleetNotice:
    """Options apply to every sensor, so one sensor's remedy is not offered for the others."""
    label, first = next(iter(cautions.items()))
    is_shared = len(cautions) >= read and all(x.options == first.options for x in cautions.values())
    is_harmless = set(first.options or ()) == {"missing"}
    others = f" (and {len(cautions) - 1:,} more)" if len(cautions) > 1 else ""
    message = f"Sensor {quoted(label)}{others}: {first.message}"
    if first.options and not (is_shared or is_harmless):
        message += " Options apply to all sensors; change one alone through its collection."
    return FleetNotice(
        code=first.code,
        message=message,
        options=dict(first.options) if first.options and (is_shared or is_harmless) else None,
        count=len(cautions),
        sensors=list(cautions)[:_LISTED_LABELS],
    )


def _span(parts: Sequence[ImportedSensor | Findings]) -> tuple[str | None, str | None]:
    ends = [end for one in parts for end in (one.first_reading, one.last_reading) if end]
    return min(ends, default=None), max(ends, default=None)
