"""`curvecast serve`."""

from typing import Annotated

import typer

from curvecast_server.stopping import exit_on_sigterm


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="The port to listen on.")] = 8000,
    workers: Annotated[
        int, typer.Option(min=1, envvar="WEB_CONCURRENCY", help="How many processes answer.")
    ] = 1,
    demo: Annotated[
        bool, typer.Option("--demo", help="Load simulated traffic: the series 'demo' and a fleet.")
    ] = False,
) -> None:
    """Run the service. It is configured by CURVECAST_* environment variables."""
    from curvecast_server.access.keyless import check_listening_address
    from curvecast_server.settings import load_settings

    exit_on_sigterm()
    settings = load_settings()
    check_listening_address(host, settings)

    from curvecast_server.monitoring.logs import configure_logging
    from curvecast_server.runtime import open_runtime
    from curvecast_server.serving import run_servers

    configure_logging(settings.log_level)
    # Opening storage here reports a wrong setting once and plainly, before any worker starts.
    with open_runtime(settings) as runtime:
        runtime.store.database.warn_of_encoding()
        if demo:
            from curvecast_server.demo import load_demo

            load_demo(runtime)
    run_servers(host, port, workers, settings.drain_seconds)
