"""The service's settings, read from `CURVECAST_*` environment variables."""

import difflib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from curvecast_server.errors import InvalidSettings

_PREFIX = "CURVECAST_"
_SCHEMES = {
    "database_url": ("postgresql", "postgres", "postgresql+psycopg", "sqlite"),
    "redis_url": ("redis", "rediss", "unix"),
}
_KEY = re.compile(r"[!-~]+")
_HOST = r"[a-z0-9_-]+(\.[a-z0-9_-]+)*|\[[0-9a-f:.]+\]"
_ORIGIN = re.compile(rf"[a-z][a-z0-9+.-]*://({_HOST})(:[0-9]+)?")
_ROOT_PATH = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*")
_DEFAULT_PORT = re.compile(r"^(?:(http://.*):80|(https://.*):443)$")


def _split(text: Any) -> Any:
    if not isinstance(text, str):
        return text
    items = [item.strip() for item in text.split(",") if item.strip()]
    if not items:
        raise ValueError("must list at least one item, or be left out")
    return items


def _key(key: SecretStr) -> SecretStr:
    if not _KEY.fullmatch(key.get_secret_value()):
        raise ValueError("a key must be printable ASCII with no spaces; put commas between keys")
    return key


def _origin(text: str) -> str:
    """Return an origin as browsers write it."""
    origin = _DEFAULT_PORT.sub(r"\1\2", text.lower().removesuffix("/"))
    if origin != "*" and not _ORIGIN.fullmatch(origin):
        raise ValueError("each origin must be like https://example.org:8443, with no path; or *")
    return origin


def _root_path(text: str) -> str:
    path = text.removesuffix("/")
    if not _ROOT_PATH.fullmatch(path):
        raise ValueError("must be a path like /curvecast, of ASCII letters, digits and _ . ~ -")
    return path


def _host(text: str) -> str:
    host = text.lower().removesuffix(".")
    if host != "*" and not re.fullmatch(_HOST, host):
        raise ValueError("each host must be a name or an address, with no scheme or port; or *")
    return host


_Commas = BeforeValidator(_split)
_Keys = Annotated[tuple[Annotated[SecretStr, AfterValidator(_key)], ...], NoDecode, _Commas]
_Origins = Annotated[tuple[Annotated[str, AfterValidator(_origin)], ...], NoDecode, _Commas]
_Hosts = Annotated[tuple[Annotated[str, AfterValidator(_host)], ...], NoDecode, _Commas]
_LogLevel = Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)]


class Settings(BaseSettings):
    """Every setting is optional. URLs are secrets, because they may hold a password.

    Attributes:
        data_dir: where the SQLite file lives when no `database_url` is given.
        api_keys, read_api_keys: those that may do anything, and those that may only read.
        keyless_hosts: with no keys, the host names under which the service answers a network.
        cors_origins: the web pages, besides the service's own, that may call it.
        root_path: the path under which a proxy offers the service.
        rate_limit: requests a minute for each key; 0 for no limit.
        drain_seconds: how long requests have to finish once the service is told to stop.
        cache_mb: memory for loaded histories, fitted state and answers, in each process.
        max_json_mb: the largest JSON body, or write of line protocol.
        max_sensors: of one fleet.
        max_request_seconds, max_request_mb: the processor time and the memory that one request
            may be estimated to need; a costlier one is refused before it starts.
        queue_size: requests of one kind that may wait; one more is answered with 503.
        job_queue_size: backtests that may be queued or running; one more is answered with 503.
        job_lease_seconds: how long a job's process may be silent before another takes over.
        job_timeout_seconds: how long a job may run before it fails.
    """

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("curvecast-data")
    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None
    api_keys: _Keys = ()
    read_api_keys: _Keys = ()
    keyless_hosts: _Hosts = ()
    cors_origins: _Origins = ()
    root_path: Annotated[str, AfterValidator(_root_path)] = ""
    rate_limit: int = Field(default=0, ge=0)
    log_level: _LogLevel = "info"
    drain_seconds: int = Field(default=25, ge=0)
    cache_mb: int = Field(default=400, ge=1)
    max_json_mb: int = Field(default=64, ge=1)
    max_sensors: int = Field(default=10_000, ge=1)
    max_request_seconds: float = Field(default=30, gt=0)
    max_request_mb: int = Field(default=1024, ge=1)
    queue_size: int = Field(default=256, ge=0)
    job_queue_size: int = Field(default=64, ge=1)
    job_lease_seconds: float = Field(default=15, ge=1, le=3600)
    job_timeout_seconds: float = Field(default=3600, gt=0)

    @property
    def has_keys(self) -> bool:
        """Whether requests need a key."""
        return bool(self.api_keys or self.read_api_keys)

    @field_validator("database_url", "redis_url")
    @classmethod
    def _check_url(cls, url: SecretStr | None, info: ValidationInfo) -> SecretStr | None:
        if url is None:
            return None
        schemes = _SCHEMES[str(info.field_name)]
        scheme, _, rest = url.get_secret_value().partition("://")
        if scheme not in schemes:
            raise ValueError(f"must start with {' or '.join(f'{s}://' for s in schemes)}")
        # A driver would take a part of such a password for the host, and show it in its errors.
        if not rest.startswith("/") and re.search("[@/?#]", rest.rpartition("@")[0]):
            raise ValueError("write @ / ? # in its user or password as %40 %2F %3F %23")
        return url

    @model_validator(mode="after")
    def _check_roles(self) -> Self:
        if set(self.api_keys) & set(self.read_api_keys):
            raise ValueError(f"A key is in both {_PREFIX}API_KEYS and {_PREFIX}READ_API_KEYS")
        return self


def load_settings() -> Settings:
    """Read the environment.

    Raises:
        InvalidSettings: naming each variable that cannot be used.
    """
    faults = list(_misspellings())
    try:
        settings = Settings()
    except ValidationError as error:
        for fault in error.errors():
            place = "".join(f"{_PREFIX}{str(name).upper()}: " for name in fault["loc"][:1])
            faults.append(f"{place}{fault['msg'].removeprefix('Value error, ')}.")
    if faults:
        raise InvalidSettings(" ".join(dict.fromkeys(faults)))
    return settings


def _misspellings() -> Iterator[str]:
    # Only near misses: Kubernetes adds CURVECAST_PORT and the like for a service of this name.
    known = [name.upper() for name in Settings.model_fields]
    for variable in os.environ:
        name = variable.removeprefix(_PREFIX)
        if name != variable and name.upper() not in known:
            for meant in difflib.get_close_matches(name, known, 1, cutoff=0.85):
                yield f"{variable} is not a setting; use {_PREFIX}{meant}."
