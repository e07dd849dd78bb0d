"""The one way a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(signature: str, **options: Any) -> Callable[[_Function], _Function]:
    """Compile for one numba signature, without the GIL, and keep the result on disk."""

    def compile_function(function: _Function) -> _Function:
        jit = numba.njit(signature, cache=True, nogil=True, error_model="numpy", **options)
        return cast(_Function, jit(function))

    return compile_function
