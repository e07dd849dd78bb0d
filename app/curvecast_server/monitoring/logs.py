"""One JSON object a line, from every logger in the process. A terminal gets plain lines."""

import logging
import sys
from contextvars import ContextVar
from typing import Any

import orjson
import structlog
from structlog.typing import EventDict, Processor

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_CHATTY = ("alembic", "sqlalchemy", "redis", "numba", "matplotlib", "python_multipart")


def configure_logging(level: str) -> None:
    """Send the standard library's logging to standard error. `extra` becomes fields."""
    render: list[Processor]
    if sys.stderr.isatty():
        # Rich tracebacks would show local variables, and one of those may be a key.
        plain = structlog.dev.plain_traceback
        render = [structlog.dev.ConsoleRenderer(event_key="message", exception_formatter=plain)]
    else:
        render = [structlog.processors.format_exc_info, _to_json]
    handler = logging.StreamHandler()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=[
                structlog.processors.TimeStamper("iso"),
                structlog.stdlib.add_log_level,
                structlog.stdlib.add_logger_name,
                structlog.stdlib.ExtraAdder(),
                _add_context,
            ],
            processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *render],
        )
    )
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY:
        logging.getLogger(name).setLevel(max(logging.WARNING, logging.root.level))


def _add_context(_logger: Any, _method: str, event: EventDict) -> EventDict:
    event.pop("color_message", None)  # uvicorn's copy of the message, for terminals
    event["message"] = event.pop("event")
    event["pid"] = event["_record"].process
    if (current := request_id.get()) is not None:
        event["request_id"] = current
    return event


def _to_json(_logger: Any, _method: str, event: EventDict) -> str:
    try:
        return orjson.dumps(event, default=repr).decode()
    except orjson.JSONEncodeError:  # a lone surrogate, or a huge integer
        return orjson.dumps({name: _escaped(value) for name, value in event.items()}).decode()


def _escaped(value: object) -> str:
    return str(value).encode(errors="backslashreplace").decode()
