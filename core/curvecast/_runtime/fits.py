"""How a frozen dataclass becomes named arrays for the cache, and comes back.

A fit's annotations say how. A field may be an array, a `float`, `int`, `bool` or `str`, another
fit, a `tuple[X, ...]` of any of these, or a union of them, with or without None. Arrays are never
copied, so nothing may write to those of a fit.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeAlias, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from curvecast._runtime.cache import ArrayCache
from curvecast.arrays import Arrays

Fit = TypeVar("Fit")

_Written: TypeAlias = dict[str, NDArray[Any]]


def cached_fit(store: ArrayCache, key: str, kind: type[Fit], compute: Callable[[], Fit]) -> Fit:
    """Return the fit under `key`, calling `compute` if there is none."""
    arrays = store.get_or_compute(key, lambda: _Flattened(kind, compute()))
    fit: Fit = arrays.fit if isinstance(arrays, _Flattened) else from_arrays(kind, arrays)
    return fit


def to_arrays(fit: object) -> Arrays:
    """Flatten a fit into numeric arrays, named by their paths.

    >>> @dataclass(frozen=True)
    ... class Polynomial:
    ...     coefficients: tuple[float, ...]
    ...     unit: str | None
    >>> from_arrays(Polynomial, to_arrays(Polynomial((1.0, 0.5), "km")))
    Polynomial(coefficients=(1.0, 0.5), unit='km')
    """
    arrays: _Written = {}
    kind: Any = type(fit)
    _codec(kind, "").write(fit, arrays)
    return arrays


def from_arrays(kind: type[Fit], arrays: Arrays) -> Fit:
    """Undo `to_arrays`, in whatever order the arrays come."""
    annotation: Any = kind
    fit: Fit = _codec(annotation, "").read(arrays)
    return fit


class _Flattened(_Written):
    """A fit's arrays, beside the fit that they read back as: a hit in memory need not read them."""

    def __init__(self, kind: type[Any], fit: object) -> None:
        super().__init__(to_arrays(fit))
        self.fit = from_arrays(kind, self)

    def __reduce__(self) -> tuple[type[_Written], tuple[_Written]]:
        # Only arrays leave the process.
        return dict, (dict(self),)


@dataclass(frozen=True)
class _Codec:
    write: Callable[[Any, _Written], None]
    read: Callable[[Arrays], Any]


@cache
def _codec(annotation: Any, path: str) -> _Codec:
    """Work out once how the value at `path` is kept."""
    kind = _class_of(annotation)
    if kind is np.ndarray:
        return _leaf(path, np.asarray, np.asarray)
    if kind in (float, int, bool):
        return _leaf(path, np.array, kind)
    if kind is str:
        return _leaf(
            path, lambda text: np.frombuffer(text.encode(), np.uint8), lambda a: bytes(a).decode()
        )
    if kind is NoneType:
        return _Codec(lambda value, arrays: None, lambda arrays: None)
    if kind in (Union, UnionType):
        return _union(get_args(annotation), path)
    if kind is tuple and get_args(annotation)[1:] == (...,):
        return _tuple(get_args(annotation)[0], path)
    if is_dataclass(kind):
        return _record(kind, path)
    raise TypeError(f"The field {path} is a {annotation}, which cannot be kept as arrays.")


def _class_of(annotation: Any) -> Any:
    origin = get_origin(annotation) or annotation
    # Were numpy to define NDArray by a `type` statement, that alias would be the origin.
    return np.ndarray if origin is NDArray else origin


def _leaf(path: str, pack: Callable[[Any], Any], unpack: Callable[[Any], Any]) -> _Codec:
    def write(value: Any, arrays: _Written) -> None:
        arrays[path] = pack(value)

    return _Codec(write, lambda arrays: unpack(arrays[path]))


def _record(kind: Any, path: str) -> _Codec:
    hints = get_type_hints(kind)
    parts = {f.name: _codec(hints[f.name], f"{path}/{f.name}") for f in fields(kind) if f.init}

    def write(value: Any, arrays: _Written) -> None:
        for name, part in parts.items():
            part.write(getattr(value, name), arrays)

    return _Codec(write, lambda arrays: kind(**{n: p.read(arrays) for n, p in parts.items()}))


def _tuple(entry: Any, path: str) -> _Codec:
    length = f"{path}/length"

    def write(values: Any, arrays: _Written) -> None:
        arrays[length] = np.array(len(values))
        for index, value in enumerate(values):
            _codec(entry, f"{path}/{index}").write(value, arrays)

    def read(arrays: Arrays) -> tuple[Any, ...]:
        return tuple(_codec(entry, f"{path}/{k}").read(arrays) for k in range(arrays[length]))

    return _Codec(write, read)


def _union(members: tuple[Any, ...], path: str) -> _Codec:
    # `A | B` equals `B | A`, so the order in which they were first written must not matter.
    ordered = sorted(members, key=repr)
    tag, parts = f"{path}:member", [_codec(member, path) for member in ordered]
    kinds = list(map(_class_of, ordered))

    def write(value: Any, arrays: _Written) -> None:
        index = next((kinds.index(k) for k in type(value).__mro__ if k in kinds), None)
        if index is None:
            raise TypeError(f"The field {path} holds a {type(value)}, against its annotation.")
        arrays[tag] = np.array(index)
        parts[index].write(value, arrays)

    return _Codec(write, lambda arrays: parts[arrays[tag]].read(arrays))
