"""One JSON object a line, from every logger in the process. A terminal gets plain lines."""

import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

import orjson
import structlog

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_CHATTY = ("alembic", "sqlalchemy", "redis", "numba", "matplotlib", "python_multipart")
# `color_message` is uvicorn's copy of the message, for terminals.
_NOT_EXTRA = frozenset({*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"})


def configure_logging(level: str) -> None:
    """Send the standard library's logging to standard error. `extra` becomes fields."""
    handler = logging.StreamHandler()
    handler.setFormatter(_PlainLines() if sys.stderr.isatty() else _JsonLines())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.logThreads = logging.logMultiprocessing = False  # No line names either.
    for name in _CHATTY:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        event = _event(record)
        if record.exc_info:
            event["exception"] = self.formatException(record.exc_info)
        try:
            return orjson.dumps(event, default=repr).decode()
        except orjson.JSONEncodeError:  # a lone surrogate, or a huge integer
            return orjson.dumps({name: _escaped(value) for name, value in event.items()}).decode()


class _PlainLines(logging.Formatter):
    def __init__(self) -> None:
        super().__init__()
        # Rich tracebacks would show local variables, and one of those may be a key.
        plain = structlog.dev.plain_traceback
        self._render = structlog.dev.ConsoleRenderer(event_key="message", exception_formatter=plain)

    def format(self, record: logging.LogRecord) -> str:
        return self._render(None, "", _event(record) | {"exc_info": record.exc_info})


def _event(record: logging.LogRecord) -> dict[str, Any]:
    moment = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="microseconds")
    event = {
        "timestamp": moment.replace("+00:00", "Z"),
        "level": record.levelname.lower(),
        "logger": record.name,
        **{name: value for name, value in vars(record).items() if name not in _NOT_EXTRA},
        "message": record.getMessage(),
        "pid": record.process,
    }
    if (current := request_id.get()) is not None:
        event["request_id"] = current
    return event


def _escaped(value: object) -> str:
    return str(value).encode(errors="backslashreplace").decode()
