"""`curvecast backup` and `curvecast restore`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer


def backup(file: Annotated[Path, typer.Argument(dir_okay=False, help="A new file.")]) -> None:
    """Save the whole database, SQLite or PostgreSQL, to one file. The service may be running."""
    from curvecast_server.commands.terminal import file_errors
    from curvecast_server.settings import load_settings
    from curvecast_server.storage import Database
    from curvecast_server.storage.backup import back_up

    with closing(Database(load_settings())) as database, file_errors(file):
        count = back_up(database, file)
    typer.echo(f"Saved {count:,} collection{'s' * (count != 1)} to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(dir_okay=False, help="What `curvecast backup` wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Delete all that the database holds first.")
    ] = False,
) -> None:
    """Fill the database, SQLite or PostgreSQL, from a backup of either. It is all or nothing."""
    from curvecast_server.commands.terminal import file_errors
    from curvecast_server.settings import load_settings
    from curvecast_server.storage import Database, backup

    with closing(Database(load_settings())) as database, file_errors(file):
        count = backup.restore(database, file, replace=replace)
    typer.echo(f"Restored {count:,} collection{'s' * (count != 1)} from {file}.")
