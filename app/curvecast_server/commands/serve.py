"""`curvecast serve`."""

from typing import Annotated

import typer


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="How many processes answer.")] = 1,
    demo: Annotated[
        bool, typer.Option("--demo", help="Load simulated traffic as the series 'demo'.")
    ] = False,
) -> None:
    """Run the service. It is configured by CURVECAST_* environment variables."""
    import uvicorn

    from curvecast_server.runtime import open_runtime
    from curvecast_server.settings import load_settings

    # Opening storage here reports a wrong setting once and plainly, before any worker starts.
    with open_runtime(load_settings()) as runtime:
        if demo:
            from curvecast_server.demo import load_demo

            load_demo(runtime)
    uvicorn.run(
        "curvecast_server.main:create_app", factory=True, host=host, port=port, workers=workers
    )
