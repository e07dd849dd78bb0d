"""Named arrays to plain bytes and back: a checksum, a JSON header, then each array's memory."""

import hashlib
import math

import numpy as np
import orjson

from curvecast.arrays import Arrays

_NUMERIC_KINDS = "biufcmM"
_CHECKSUM_SIZE = 32


class CorruptEntry(Exception):
    """The bytes are not what `encode` wrote for this key."""


def encode(key: str, arrays: Arrays) -> bytes:
    """Return the bytes to keep under `key`."""
    header = [(name, array.dtype.str, array.shape, _order(array)) for name, array in arrays.items()]
    memory = (array.tobytes("A") for array in arrays.values())
    body = b"".join([orjson.dumps(header), b"\n", *memory])
    return _checksum(key, body) + body


def decode(key: str, data: bytes) -> Arrays:
    """Return the arrays, laid out in memory as they were, so that sums round as they did.

    Raises:
        CorruptEntry: if the bytes were damaged or belong to another key.
    """
    if data[:_CHECKSUM_SIZE] != _checksum(key, memoryview(data)[_CHECKSUM_SIZE:]):
        raise CorruptEntry(key)
    arrays = {}
    try:
        offset = data.index(b"\n", _CHECKSUM_SIZE) + 1
        for name, dtype, shape, order in orjson.loads(data[_CHECKSUM_SIZE:offset]):
            if np.dtype(dtype).kind not in _NUMERIC_KINDS:
                raise CorruptEntry(key)
            flat = np.frombuffer(data, dtype, math.prod(shape), offset)
            arrays[name] = flat.copy().reshape(shape, order=order)
            offset += flat.nbytes
    except (TypeError, ValueError) as error:
        raise CorruptEntry(key) from error
    return arrays


def _order(array: np.ndarray) -> str:
    return "F" if array.flags.f_contiguous and not array.flags.c_contiguous else "C"


def _checksum(key: str, body: bytes | memoryview) -> bytes:
    state = hashlib.sha256(key.encode())
    state.update(body)
    return state.digest()
