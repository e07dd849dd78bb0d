"""The service's settings, read from `CURVECAST_*` environment variables."""

from pathlib import Path
from typing import Any

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from curvecast_server.errors import InvalidSettings

_PREFIX = "CURVECAST_"
_SCHEMES = {
    "database_url": ("postgresql", "postgres", "postgresql+psycopg", "sqlite"),
    "redis_url": ("redis", "rediss", "unix"),
}


class Settings(BaseSettings):
    """Every setting is optional. URLs are secrets, because they may hold a password.

    Attributes:
        data_dir: where the SQLite file lives when no `database_url` is given.
        cache_mb: memory for loaded histories, fitted state and answers, in each process.
        max_json_mb: the largest JSON body.
        queue_size: requests of one kind that may wait; one more is answered with 503.
    """

    model_config = SettingsConfigDict(env_prefix=_PREFIX, env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("curvecast-data")
    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None
    cache_mb: int = Field(default=480, ge=1)
    max_json_mb: int = Field(default=64, ge=1)
    queue_size: int = Field(default=256, ge=0)

    @field_validator("database_url", "redis_url")
    @classmethod
    def _check_scheme(cls, url: SecretStr | None, info: Any) -> SecretStr | None:
        schemes = _SCHEMES[info.field_name]
        if url is not None and url.get_secret_value().partition("://")[0] not in schemes:
            raise ValueError(f"must start with {' or '.join(f'{s}://' for s in schemes)}")
        return url


def load_settings() -> Settings:
    """Read the environment.

    Raises:
        InvalidSettings: naming each variable that cannot be used.
    """
    try:
        return Settings()
    except ValidationError as error:
        faults = [
            f"{_PREFIX}{'_'.join(map(str, fault['loc'])).upper()}: "
            f"{fault['msg'].removeprefix('Value error, ')}."
            for fault in error.errors()
        ]
        raise InvalidSettings(" ".join(faults)) from None
