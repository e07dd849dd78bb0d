import numpy as np
import pytest

from curvecast_server.cache.codec import CorruptEntry, decode, encode

ARRAYS = {
    "scalar": np.array(2.5),
    "empty": np.empty((0, 3), np.float32),
    "flags": np.array([True, False, True]),
    "columns": np.arange(6.0).reshape(2, 3).T,
    "strided": np.arange(12).reshape(3, 4)[:, ::2],
}


def test_arrays_come_back_with_their_shape_type_and_layout():
    decoded = decode("key", encode("key", ARRAYS))
    assert list(decoded) == list(ARRAYS)
    for name, array in ARRAYS.items():
        np.testing.assert_array_equal(decoded[name], array, strict=True)
    assert decoded["columns"].flags.f_contiguous


def test_any_damage_is_noticed():
    data = encode("key", ARRAYS)
    flipped = [data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in range(len(data))]
    for damaged in (b"", data[:-1], data + b"0", encode("other", ARRAYS), *flipped):
        with pytest.raises(CorruptEntry):
            decode("key", damaged)


def test_python_objects_are_never_decoded():
    with pytest.raises(CorruptEntry):
        decode("key", encode("key", {"objects": np.array([None])}))
