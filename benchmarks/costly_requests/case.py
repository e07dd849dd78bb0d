"""One request, and what must be stored before it."""

from collections.abc import Callable
from dataclasses import dataclass

Body = Callable[[], bytes]


@dataclass(frozen=True)
class Case:
    """A request and the `status` that it should get. With no `body` it is a GET.

    The requests `before` it make what it needs, and are not timed.
    """

    status: int
    path: str
    body: Body | None = None
    before: tuple["Case", ...] = ()
    method: str | None = None
