"""JSON answers, written straight from numpy arrays."""

from typing import Any

import numpy as np
import orjson
from fastapi import Response


def to_json(content: Any) -> bytes:
    """Write arrays, dataclasses and plain values. NaN becomes null."""
    return orjson.dumps(content, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def json_response(content: Any) -> Response:
    """Answer with `content`, which FastAPI neither checks nor copies."""
    return Response(to_json(content), media_type="application/json")


def _plain(value: Any) -> Any:
    # orjson writes only contiguous arrays by itself.
    if isinstance(value, np.ndarray):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is not JSON")
