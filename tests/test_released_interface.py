"""Whatever a release offered is still offered."""

import json
from copy import deepcopy
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from tests.released.compatibility import breaks
from tests.released.interface import describe

RELEASES = {
    path.stem: json.loads(path.read_text())
    for path in sorted(Path(__file__).with_name("released").glob("*.json"))
}
FIRST = RELEASES["0.1.0"]
REQUEST, PREDICT = ("schemas", "PredictionRequest"), ("python", "curvecast.Forecaster.predict")
GONE = object()


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_released_is_gone_or_changed(release):
    assert breaks(RELEASES[release], describe()) == []


def edited(path, value):
    interface = deepcopy(FIRST)
    holder = reduce(getitem, path[:-1], interface)
    if value is GONE:
        del holder[path[-1]]
    else:
        holder[path[-1]] = value
    return interface


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("routes", "GET /v1/collections"), GONE, "GET /v1/collections is gone"),
        ((*REQUEST, "properties", "levels"), GONE, "levels is gone"),
        ((*REQUEST, "properties", "levels", "items"), {"type": "string"}, "another type"),
        ((*REQUEST, "properties", "coverage", "enum"), ["pointwise"], "lost a value"),
        ((*REQUEST, "required"), ["observation", "group"], "group is now required"),
        (("schemas", "Typicality", "properties", "p_value"), GONE, "p_value is gone"),
        (("schemas", "Typicality", "required"), [], "p_value is now optional"),
        (("commands", "predict", "--levels"), GONE, "--levels is gone"),
        (("python", "curvecast.cache.MemoryCache"), GONE, "MemoryCache is gone"),
        ((*PREDICT, "group", "types"), ["int"], "group has another type"),
        ((*PREDICT, "times", "position"), 3, "another default or position"),
        ((*PREDICT, "horizon"), {"types": ["int"], "required": True}, "now required"),
    ],
)
def test_a_removal_or_a_changed_type_is_a_break(path, value, words):
    assert any(words in line for line in breaks(FIRST, edited(path, value)))


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ((*REQUEST, "properties", "horizon"), {"type": "integer"}),
        ((*REQUEST, "properties", "coverage", "enum"), ["pointwise", "simultaneous", "hourly"]),
        (("schemas", "Typicality", "properties", "score"), {"type": "number"}),
        (("commands", "predict", "--horizon"), {"types": ["integer"], "required": False}),
        ((*PREDICT, "horizon"), {"types": ["int"], "required": False}),
    ],
)
def test_an_addition_is_no_break(path, value):
    assert breaks(FIRST, edited(path, value)) == []
