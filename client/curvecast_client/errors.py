"""The client's errors. Each has a stable `code`, and the library's base class.

curvecast.CurvecastError
├── ServiceError
├── JobFailed
└── ConnectionFailed (also a ConnectionError)
"""

from collections.abc import Mapping
from typing import Any

from curvecast.errors import CurvecastError


class ServiceError(CurvecastError):
    """The service refused a request. The message is its own.

    Attributes:
        status: the HTTP status.
        code: the service's; `unexpected_response` if the answer came from something else.
        problem: the whole answer, with members such as `needed`, `option` and `candidates`.
    """

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(problem)
        self.problem = problem
        self.status: int = problem["status"]
        self.code = problem["code"]

    def __str__(self) -> str:
        return str(self.problem["detail"])


class JobFailed(CurvecastError):
    """A job that was waited for has failed, or has been cancelled (`code` is then `cancelled`)."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code)
        self.code = code

    def __str__(self) -> str:
        return str(self.args[0])


class ConnectionFailed(CurvecastError, ConnectionError):
    """No answer came. A write may or may not have been made."""

    code = "connection_failed"
