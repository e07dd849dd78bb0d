"""The `curvecast` command. Each command imports what it needs when it runs, so help is instant."""

import typer

from curvecast.errors import CurvecastError
from curvecast_server.commands.backtest import backtest
from curvecast_server.commands.backup import backup, restore
from curvecast_server.commands.export import export
from curvecast_server.commands.importing import import_file
from curvecast_server.commands.predict import predict
from curvecast_server.commands.serve import serve
from curvecast_server.commands.worker import worker

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve)
app.command()(worker)
app.command()(predict)
app.command()(backtest)
app.command("import")(import_file)
app.command()(export)
app.command()(backup)
app.command()(restore)


@app.callback()
def _describe() -> None:
    """Conformal bands for the values, amplitude and phase of a partly observed curve."""


def main() -> None:
    """Run the command line. An error that the user can mend is one line, with no traceback."""
    try:
        app(prog_name="curvecast")
    except CurvecastError as error:
        typer.echo(f"Error: {error}", err=True)
        raise SystemExit(1) from None
