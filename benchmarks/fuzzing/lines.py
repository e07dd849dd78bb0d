"""Line protocol. The first byte picks the precision."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import get_args

from curvecast.series.stamps import EARLIEST, LATEST
from curvecast_server.errors import MalformedLines
from curvecast_server.line_protocol.parser import Precision, parse

_PRECISIONS = get_args(Precision)
_LINES = (
    "flow,site=A\\ 40,lane=1 cars=25i,speed=4.8e1 1715932800000000000\n",
    '# a comment\r\nm\\,x,t\\==a v=-.5,note="a \\"b\\"\nc",ok=true,n=7u -60\r\n\n m v=1',
    "车,街=東 数=+1E3\t\n",
)


def seeds() -> list[bytes]:
    return [bytes([k]) + text.encode() for k in range(len(_PRECISIONS)) for text in _LINES]


@contextmanager
def tried(_folder: Path) -> Iterator[Callable[[bytes], None]]:
    yield _attempt


def _attempt(data: bytes) -> None:
    """Each point is sound, and its label and value, written as a line, read back the same."""
    precision = _PRECISIONS[sum(data[:1]) % len(_PRECISIONS)]
    points = []
    with suppress(MalformedLines):
        points = list(parse(data[1:].decode(errors="ignore"), precision, 0))
    for point in points:
        assert math.isfinite(point.value), point
        assert EARLIEST <= point.time <= LATEST, point
        assert list(parse(f"{point.sensor}={point.value!r} {point.time}", "us", 0)) == [point]
