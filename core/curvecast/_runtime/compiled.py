"""The one way a function is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from curvecast._runtime.machine_code import MachineCodeCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

VECTORISED = {"reassoc", "contract", "nnan", "nsz"}
"""The `fastmath` flags that let sums and minima of finite numbers use vector instructions."""


def compiled(signature: str, **options: Any) -> Callable[[_Function], _Function]:
    """Compile for one numba signature, without the GIL, and keep the result on disk.

    The work is done when the function's module is imported, never by a call.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    # The members of a set, such as fastmath's flags, come in a new order in each process.
    settings = {name: sorted(o) if isinstance(o, set) else o for name, o in options.items()}

    def compile_function(function: _Function) -> _Function:
        dispatcher = numba.njit(**options)(function)
        dispatcher._cache = MachineCodeCache(function, (signature, settings))
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return cast(_Function, dispatcher)

    return compile_function
