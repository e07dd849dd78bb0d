"""The service's own errors. The library's errors, which these extend, are all answered with 422."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from curvecast.errors import CurvecastError


class ServiceError(CurvecastError):
    """An error with an HTTP status of its own."""

    status = 422
    headers: ClassVar[Mapping[str, str]] = {}


class InvalidSettings(ServiceError):
    """An environment variable cannot be used."""

    code = "invalid_settings"


class InvalidRequest(ServiceError):
    """A field or parameter is unknown, missing, of the wrong type or out of range."""

    code = "invalid_request"


class MalformedJson(ServiceError):
    """The body is not JSON."""

    status = 400
    code = "malformed_json"


class Unauthorized(ServiceError):
    """The request has no key, or one that is not known."""

    status = 401
    code = "unauthorized"
    headers: ClassVar[Mapping[str, str]] = {"WWW-Authenticate": "Bearer"}


class ReadOnlyKey(ServiceError):
    """The route writes, and the key may only read."""

    status = 403
    code = "read_only_key"


class UnknownHost(ServiceError):
    """A service with no keys was reached from a network, or under a name that is not its own."""

    status = 403
    code = "unknown_host"


class CrossOriginWrite(ServiceError):
    """A web page from another origin tried to write to a service with no keys."""

    status = 403
    code = "cross_origin_write"


class CollectionNotFound(ServiceError):
    """No collection has this name."""

    status = 404
    code = "collection_not_found"

    def __init__(self, name: str) -> None:
        super().__init__(f"There is no collection {name!r}; create it, or import a file into it.")


class FleetNotFound(ServiceError):
    """No fleet has this name."""

    status = 404
    code = "fleet_not_found"

    def __init__(self, name: str) -> None:
        super().__init__(f"There is no fleet {name!r}; its first readings make it.")


class _ForInfluxClients(ServiceError):
    """They show the member `message`, or those of version 1 `error`."""

    def __init__(self, detail: str) -> None:
        super().__init__(detail)
        self.message = self.error = detail


class MalformedLines(_ForInfluxClients):
    """The body is not line protocol."""

    status = 400
    code = "malformed_lines"


class TooManySensors(_ForInfluxClients):
    """A fleet has no room for new sensors."""

    code = "too_many_sensors"

    def __init__(self, labels: Sequence[str], limit: int, *, stored: str) -> None:
        super().__init__(
            f"A fleet may have {limit:,} sensors, which leaves no room for {len(labels):,} new "
            f"ones, such as {labels[0][:100]!r}. {stored} was stored. Keep what changes with each "
            "reading out of the labels, use another fleet, or raise CURVECAST_MAX_SENSORS."
        )


class CurveNotFound(ServiceError):
    """The collection has no curve with this id."""

    status = 404
    code = "curve_not_found"

    def __init__(self, name: str, curve_id: str) -> None:
        super().__init__(f"Collection {name!r} has no curve {curve_id!r}.")


class CovariateNotFound(ServiceError):
    """The series or fleet has no covariate of this name."""

    status = 404
    code = "covariate_not_found"

    def __init__(self, name: str, known: Sequence[str], *, is_shared: bool = False) -> None:
        others = f"; there is {', '.join(map(repr, known))}" if known else ""
        super().__init__(
            f"The covariate {name!r} belongs to this sensor's fleet; delete it there."
            if is_shared
            else f"There is no covariate {name!r}{others}."
        )


class CollectionExists(ServiceError):
    """The name is taken."""

    status = 409
    code = "collection_exists"

    def __init__(self, name: str) -> None:
        super().__init__(f"The name {name!r} is taken; choose another, or delete that collection.")


class NotASeries(ServiceError):
    """The request needs timestamps, and the collection holds plain curves."""

    code = "not_a_series"


class TooCostly(ServiceError):
    """The request is estimated to need more time or memory than one may have."""

    code = "too_costly"


class BodyTooLarge(ServiceError):
    """The body is past its limit."""

    status = 413
    code = "body_too_large"


class UnsupportedMediaType(ServiceError):
    """The body is not declared as JSON."""

    status = 415
    code = "unsupported_media_type"


class RateLimited(ServiceError):
    """The key has used up its minute."""

    status = 429
    code = "rate_limited"

    def __init__(self, limit: int, seconds: int) -> None:
        super().__init__(f"A key may make {limit:,} requests a minute; try again in {seconds} s.")
        self._seconds = seconds

    @property
    def headers(self) -> Mapping[str, str]:  # type: ignore[override]
        return {"Retry-After": str(self._seconds)}


class Overloaded(ServiceError):
    """The queue of waiting requests is full."""

    status = 503
    code = "overloaded"
    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "1"}


class StorageUnavailable(ServiceError):
    """The database does not answer."""

    status = 503
    code = "storage_unavailable"
    headers: ClassVar[Mapping[str, str]] = {"Retry-After": "2"}

    def __init__(self) -> None:
        super().__init__("The database is not available; try again shortly.")


class StorageFull(ServiceError):
    """The database's disk is full."""

    status = 507
    code = "storage_full"
