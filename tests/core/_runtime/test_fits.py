import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from curvecast._runtime.cache import MemoryCache
from curvecast._runtime.fits import cached_fit, from_arrays, to_arrays
from curvecast.arrays import Floats


@dataclass(frozen=True)
class Line:
    slope: float
    steps: int
    robust: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    values: Floats
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Model:
    parts: tuple[Line | Table | None, ...]
    spare: Floats | None
    nothing: tuple[Floats, ...] = ()


def test_a_nested_fit_comes_back_from_numeric_arrays_in_any_order():
    values = np.arange(6.0).reshape(2, 3).T
    arrays = to_arrays(Model((Line(0.1, 3, True), None, Table(values=values, name="é")), None))
    assert all(array.dtype.kind in "biuf" for array in arrays.values())
    model = from_arrays(Model, dict(reversed(arrays.items())))
    line, missing, table = model.parts
    assert repr(line) == "Line(slope=0.1, steps=3, robust=True)"
    assert (missing, model.spare, model.nothing, table.name) == (None, None, (), "é")
    assert table.values is values


@pytest.mark.parametrize("name", ["", None])
def test_empty_text_is_not_none(name):
    assert from_arrays(Table, to_arrays(Table(values=np.ones(1), name=name))).name == name


def test_a_cached_fit_is_computed_once():
    cache, line = MemoryCache(), Line(2.0, 1, False)
    assert cached_fit(cache, "fit:1", Line, lambda: line) == line
    assert cached_fit(cache, "fit:1", Line, lambda: 1 / 0) == line


def test_a_fit_is_read_back_once_in_memory_and_leaves_the_process_as_plain_arrays():
    cache, line = MemoryCache(), Line(2.0, 1, False)
    first = cached_fit(cache, "fit:1", Line, lambda: line)
    assert cached_fit(cache, "fit:1", Line, lambda: line) is first
    sent = pickle.loads(pickle.dumps(cache.get_or_compute("fit:1", dict)))
    assert type(sent) is dict
    other = MemoryCache()
    other.get_or_compute("fit:1", lambda: sent)
    assert cached_fit(other, "fit:1", Line, lambda: 1 / 0) == line


def test_a_field_that_cannot_be_kept_is_named():
    @dataclass(frozen=True)
    class Loose:
        options: dict[str, float]

    with pytest.raises(TypeError, match="/options"):
        to_arrays(Loose({}))
    with pytest.raises(TypeError, match="/spare"):
        to_arrays(Model((), "text"))
