"""Sending a request, and sending it again only where that can do no harm."""

import random
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from curvecast_client.errors import ConnectionFailed, ServiceError

_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 60.0
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout)
# A timeout is not among these: the service is still at work, and a repeat would add to it.
_CUT_OFF = (httpx.NetworkError, httpx.RemoteProtocolError)


def send(http: httpx.Client, request: httpx.Request, *, repeatable: bool, retries: int) -> Any:
    """Return the answer's JSON. `repeatable` says that making the request twice is harmless.

    Any request is tried again if it never left, or was turned away before work began. A
    repeatable one is also tried again after a broken connection, a 502, a 503 or a 504.
    """
    attempt = 0
    while True:
        pause = min(_FIRST_PAUSE_SECONDS * 2**attempt, _LONGEST_PAUSE_SECONDS)
        try:
            response = http.send(request)
            return _content(response)
        except httpx.RequestError as error:
            is_safe = isinstance(error, _NEVER_SENT + _CUT_OFF if repeatable else _NEVER_SENT)
            if not is_safe or attempt >= retries:
                where = request.url.netloc.decode()
                raise ConnectionFailed(f"No answer from {where}: {error}.") from error
        except ServiceError as error:
            turned_away = error.status == 429 or error.code == "overloaded"
            is_safe = turned_away or (repeatable and error.status in (502, 503, 504))
            pause = max(pause, _retry_after(response))
            if not is_safe or attempt >= retries or pause > _LONGEST_PAUSE_SECONDS:
                raise
        # Clients that were refused together should not come back together.
        time.sleep(pause * random.uniform(1, 1.25))
        attempt += 1


def _content(response: httpx.Response) -> Any:
    if response.status_code == 204:
        return None
    try:
        content = response.json()
    except ValueError:
        content = None
    status = response.status_code
    if isinstance(content, dict) and response.is_success:
        return content
    if not (isinstance(content, dict) and {"code", "detail"} <= content.keys()):
        detail = (
            f"{status} {response.reason_phrase} is not curvecast's answer: {response.text[:200]!r}"
        )
        content = {"code": "unexpected_response", "detail": detail}
    raise ServiceError(content | {"status": status})


def _retry_after(response: httpx.Response) -> float:
    text = response.headers.get("retry-after", "0")
    if text.isdecimal():
        return int(text)
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0
