"""A sensor's label, which is any text, and the name of its collection, which is not."""

import hashlib
import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Annotated

from pydantic import AfterValidator, WithJsonSchema

from curvecast_server.errors import InvalidRequest
from curvecast_server.storage.fleets import StoredSensor

MAX_LABEL = 500

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_PART = 44
"""Of a fleet's name and of a label, so that both and a digest make a collection's name."""


def check_label(label: str) -> str:
    """Refuse a label that is empty or long, or that a database could not hold."""
    if not 1 <= len(label) <= MAX_LABEL:
        raise ValueError(f"must have 1 to {MAX_LABEL} characters")
    if found := _UNSTORABLE.search(label):
        raise ValueError(f"must not hold the character U+{ord(found[0]):04X}")
    return label


Label = Annotated[
    str,
    AfterValidator(check_label),
    WithJsonSchema({"type": "string", "minLength": 1, "maxLength": MAX_LABEL}),
]


def collection_names(fleet: str, label: str) -> Iterator[str]:
    """Yield names for a sensor's collection, the plainest first, without end.

    >>> next(collection_names("city", "A40_east")), next(collection_names("city", "Süd / Tor"))
    ('city:A40_east', 'city:Sud-Tor-b89edab4')
    """
    letters = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    plain = f"{fleet[:_PART]}:{'-'.join(re.findall(r'[A-Za-z0-9_.]+', letters))[:_PART]}"
    if plain == f"{fleet}:{label}":
        yield plain
    for attempt in itertools.count():
        yield f"{plain}-{hashlib.sha256(repr((fleet, label, attempt)).encode()).hexdigest()[:8]}"


def chosen(sensors: Sequence[StoredSensor], wanted: Sequence[str]) -> Sequence[StoredSensor]:
    """Return the sensors that are named, or all. A text that is no label may list several."""
    known = {sensor.label: sensor for sensor in sensors}
    labels = [part for text in wanted for part in ([text] if text in known else text.split(","))]
    if unknown := [label for label in labels if label not in known]:
        raise InvalidRequest(
            f"The fleet has no sensor {unknown[0][:100]!r}. To name several whose labels have "
            "commas, repeat the parameter sensors."
        )
    return [known[label] for label in dict.fromkeys(labels)] or sensors
