"""`curvecast export`."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated, Literal

import typer


def export(
    collection: Annotated[str, typer.Argument(help="The collection's name.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", dir_okay=False, help="By default, standard output."),
    ] = None,
    file_format: Annotated[
        Literal["json", "csv"] | None,
        typer.Option(
            "--format", help="json holds everything; it is the default, but for a .csv output."
        ),
    ] = None,
) -> None:
    """Write a stored collection as a file that imports again unchanged."""
    from curvecast_server.commands.terminal import file_errors, progress
    from curvecast_server.imports.export import export_collection
    from curvecast_server.runtime import open_runtime
    from curvecast_server.settings import load_settings

    is_csv = output is not None and output.suffix.lower() == ".csv"
    # The output is only touched once the whole export exists.
    with TemporaryFile() as whole:
        with progress() as on_stage, open_runtime(load_settings()) as runtime:
            on_stage("Exporting")
            export_collection(
                runtime.store, collection, file_format or ("csv" if is_csv else "json"), whole
            )
        whole.seek(0)
        if output is None:
            shutil.copyfileobj(whole, sys.stdout.buffer)
        else:
            with file_errors(output), output.open("wb") as file:
                shutil.copyfileobj(whole, file)
