"""Line protocol, as its reference describes it and as the official client writes it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from influxdb_client import Point as InfluxPoint

from curvecast_server.errors import MalformedLines
from curvecast_server.line_protocol.parser import parse

NAMES = st.text(' ,="é#a', min_size=1, max_size=4)


def points(text, precision="us"):
    return [(point.sensor, point.time, point.value) for point in parse(text, precision, now=7)]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("m v=1", [("m v", 7, 1)]),
        ("m,b=2,a=1 v=-1.5e2 -3", [("m,a=1,b=2 v", -3, -150)]),
        ("m i=-4i,u=5u,f=.5 1", [("m i", 1, -4), ("m u", 1, 5), ("m f", 1, 0.5)]),
        (r'm s="a \"b\", c=9\\",ok=TRUE,v=2 1', [("m v", 1, 2)]),
        ('m s="two\nlines",v=2 1', [("m v", 1, 2)]),
        (r"my\ m\,x=y,k\==a\ b\,c f\ 1=3 1", [(r"my\ m\,x=y,k\==a\ b\,c f\ 1", 1, 3)]),
        ("# note\n\n  m v=1 1\r\nm  v=2  2 \n", [("m v", 1, 1), ("m v", 2, 2)]),
        ("", []),
    ],
)
def test_lines_are_read(text, wanted):
    assert points(text) == wanted


@pytest.mark.parametrize(
    ("precision", "stamp"),
    [
        ("ns", 72 * 10**11),
        ("n", 72 * 10**11),
        ("u", 72 * 10**8),
        ("ms", 72 * 10**5),
        ("s", 7200),
        ("m", 120),
        ("h", 2),
    ],
)
def test_each_precision_gives_the_same_moment(precision, stamp):
    assert points(f"m v=1 {stamp}", precision)[0][1] == 7200 * 10**6


@pytest.mark.parametrize(
    "line",
    [
        *[
            "m",
            "m v",
            "m v=",
            "m,t v=1",
            "m,t= v=1",
            ",t=1 v=1",
            "m v=1,",
            "m v=1 2 3",
            "m v=1 1.5",
        ],
        *["m v=NaN", "m v=inf", "m v=1e999", "m v=1.5i", "m v=-1u", "m v=1_0", "m v=yes", 'm v="a'],
        *["m,t=1,t=2 v=1", "m\0 v=1", f"m,t={'x' * 500} v=1", "m v=1 1715932800000000000", "m v=١"],
    ],
)
def test_a_malformed_line_is_named(line):
    with pytest.raises(MalformedLines, match="line 2"):
        points(f"m v=1\n{line}\n")


def test_a_line_that_is_too_long_is_not_cut_short():
    with pytest.raises(MalformedLines, match="262,144 characters"):
        points(f"m v=0.{'0' * 300_000}1")


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(NAMES, NAMES, NAMES, NAMES)
def test_whatever_the_official_client_escapes_is_one_sensor(name, tag, text, field):
    line = InfluxPoint(f"m{name}").tag(tag, text).field(field, 3).time(5).to_line_protocol()
    assert points(line) == [(line.removesuffix("=3i 5"), 5, 3)]
