"""`curvecast worker`."""

import typer

from curvecast_server.errors import InvalidSettings
from curvecast_server.stopping import exit_on_sigterm


def worker() -> None:
    """Run backtests and refits for the service with the same database and CURVECAST_REDIS_URL."""
    from curvecast_server.settings import load_settings

    exit_on_sigterm()
    settings = load_settings()
    if settings.redis_url is None:
        raise InvalidSettings(
            "A worker needs CURVECAST_REDIS_URL. Without Redis, the service runs its jobs itself."
        )

    from curvecast._runtime.parallel import limit_blas
    from curvecast.warm_up import warm_up
    from curvecast_server.allocator import return_freed_memory
    from curvecast_server.jobs.celery_queue import serve_jobs
    from curvecast_server.jobs.runner import Runner
    from curvecast_server.monitoring.logs import configure_logging
    from curvecast_server.runtime import open_runtime

    configure_logging(settings.log_level)
    return_freed_memory()
    limit_blas()
    warm_up()
    with open_runtime(settings) as runtime:
        code = serve_jobs(settings.redis_url.get_secret_value(), Runner(runtime, "celery"))
    raise typer.Exit(code)
