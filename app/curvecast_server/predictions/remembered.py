"""Answers as bytes with their tags, kept for clients that ask the same again."""

from collections.abc import Callable
from functools import partial

from curvecast._runtime.cache import cache_key
from curvecast_server import __version__, metrics
from curvecast_server.contents.loaded import Contents
from curvecast_server.predictions import service
from curvecast_server.predictions.observations import Seen
from curvecast_server.predictions.schemas import (
    ForecastQuery,
    PredictionRequest,
)
from curvecast_server.predictions.tables import to_csv, to_rows
from curvecast_server.runtime import Runtime
from curvecast_server.storage import Revision
from curvecast_server.web.responses import to_json


def prediction_body(runtime: Runtime, name: str, request: PredictionRequest) -> bytes | None:
    """Return a prediction as JSON."""

    def write(contents: Contents) -> bytes:
        return to_json(service.predict(runtime, contents, request).to_dict())

    return _remembered(runtime, name, runtime.store.revision(name), request, write)[1]


def forecast_body(
    runtime: Runtime,
    name: str,
    query: ForecastQuery,
    tags_held: str,
    revision: Revision | None = None,
) -> tuple[str, bytes | None]:
    """Return a forecast's tag and, unless the client holds it, its body.

    A caller that has just asked for the `revision` passes it, which saves asking again.
    """
    revision = revision or runtime.store.revision(name)
    if query.as_of == "now":
        return _as_of_now(runtime, runtime.loader.load(name, revision), query, tags_held)
    write = partial(_write_forecast, runtime, query, None)
    return _remembered(runtime, name, revision, query, write, tags_held)


def _write_forecast(
    runtime: Runtime, query: ForecastQuery, seen: Seen | None, contents: Contents
) -> bytes:
    answer = service.forecast(runtime, contents, query, seen).to_dict()
    if query.format == "json":
        return to_json(answer)
    rows = to_rows(answer, query.band or "forecast")
    return to_json(rows) if query.format == "rows" else to_csv(rows).encode()


def tag_of(revision: Revision, question: PredictionRequest | ForecastQuery, *more: object) -> str:
    """Digest all that an answer depends on, so that every replica gives it the same tag."""
    return f'"{cache_key("answer", __version__, vars(revision), vars(question), *more)}"'


def _remembered(
    runtime: Runtime,
    name: str,
    revision: Revision,
    question: PredictionRequest | ForecastQuery,
    write: Callable[[Contents], bytes],
    tags_held: str = "",
) -> tuple[str, bytes | None]:
    """A repeat loads no collection, so far more series can be polled than fit in memory."""
    if (tag := tag_of(revision, question)) in tags_held:
        return tag, None
    if (body := _recall(runtime, tag)) is None:
        contents = runtime.loader.load(name, revision)
        if contents.revision != revision:
            tag = tag_of(contents.revision, question)
        body = _keep(runtime, tag, question, write(contents))
    return tag, body


def _as_of_now(
    runtime: Runtime, contents: Contents, query: ForecastQuery, tags_held: str
) -> tuple[str, bytes | None]:
    """This answer depends on the clock too, so its tag digests what is seen."""
    seen = service.observation(runtime, contents, query)
    state = seen.values, str(seen.start), str(seen.closed_day), seen.is_overdue
    if (tag := tag_of(contents.revision, query, *state)) in tags_held:
        return tag, None
    body = _recall(runtime, tag)
    return tag, body or _keep(runtime, tag, query, _write_forecast(runtime, query, seen, contents))


def _recall(runtime: Runtime, tag: str) -> bytes | None:
    body = runtime.answers.get(tag)
    metrics.cache_lookups("answers", hit=body is not None).inc()
    return body


def _keep(
    runtime: Runtime, tag: str, question: PredictionRequest | ForecastQuery, body: bytes
) -> bytes:
    if not question.samples:  # One such answer could push out those of hundreds of series.
        runtime.answers.put(tag, body, len(body))
    return body
