"""Celery's configuration, which comes from CURVECAST_REDIS_URL and from nothing else."""

import logging
import os
from typing import Any
from urllib.parse import quote

from celery import Celery

from curvecast_server.cache.connection import PREFIX
from curvecast_server.cache.url import connection_options

_log = logging.getLogger(__name__)


def make_app(redis_url: str, timeout: float) -> Any:
    """Return an application on the Redis that the cache uses, with `timeout` for each command."""
    _drop_celerys_variables()
    options = connection_options(redis_url)
    # With no fixups, Celery does not load the Django project that the environment may name.
    app = Celery("curvecast", broker=_broker_url(options), fixups=[], set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        worker_enable_remote_control=False,
        # This cancels only tasks that are acknowledged late; leaving it off logs a warning.
        worker_cancel_long_running_tasks_on_connection_loss=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "global_keyprefix": PREFIX,
            "socket_timeout": timeout,
            "socket_connect_timeout": timeout,
        },
    )
    if redis_url.startswith("rediss:"):
        # Unlike redis-py, Celery would not check a certificate by itself.
        given = {name: value for name, value in options.items() if name.startswith("ssl_")}
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required"} | given
    return app


def _drop_celerys_variables() -> None:
    """They are another program's. Celery reads them at each use, and puts them before ours."""
    if names := sorted(name for name in os.environ if name.startswith("CELERY_")):
        _log.info("curvecast ignores %s.", ", ".join(names))
    for name in names:
        os.environ.pop(name, None)


def _broker_url(options: dict[str, Any]) -> str:
    """Write redis-py's options as Celery's URL, which says nothing of TLS.

    >>> _broker_url({"host": "::1", "db": 2, "password": "a/b"})
    'redis://:a%2Fb@[::1]:6379/2'
    >>> _broker_url({"path": "/run/redis.sock", "db": 2})
    'redis+socket:///run/redis.sock?virtual_host=2'
    """
    user, password = (quote(options.get(name, ""), safe="") for name in ("username", "password"))
    login = f"{user}:{password}@" if user or password else ""
    database = options.get("db", 0)
    if "path" in options:
        return f"redis+socket://{login}{quote(options['path'])}?virtual_host={database}"
    host = options.get("host", "localhost")
    address = f"[{host}]" if ":" in host else host
    return f"redis://{login}{address}:{options.get('port', 6379)}/{database}"
