"""`curvecast backtest`."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import typer

from curvecast_server.commands.file_options import File, with_file_options


@with_file_options
def backtest(
    file: File,
    scheme: Annotated[
        Literal["rolling", "shuffled"],
        typer.Option(
            help="Predict the latest curves from earlier ones, or random ones from the rest."
        ),
    ] = "rolling",
    cutoffs: Annotated[
        list[str] | None,
        typer.Option(
            "--cutoffs",
            "--cutoff",
            help="In grid units, such as 6,10 for hours of a day; by default each quarter.",
        ),
    ] = None,
    levels: Annotated[
        list[str] | None,
        typer.Option("--levels", "--level", help="Such as 0.8,0.9; by default 0.9."),
    ] = None,
    bands: Annotated[
        list[str] | None,
        typer.Option("--bands", "--band", help="Any of forecast,amplitude,phase; by default all."),
    ] = None,
    coverage: Annotated[
        Literal["pointwise", "simultaneous"],
        typer.Option(help="Hold each point, or the whole curve."),
    ] = "pointwise",
    from_group: Annotated[str | None, typer.Option(help="Use this group alone.")] = None,
    adaptive: Annotated[
        bool | None, typer.Option(help="Let the bands follow drift; on for a rolling series.")
    ] = None,
    max_tests: Annotated[int, typer.Option(help="The most curves to predict.")] = 100,
    by: Annotated[
        Literal["horizon", "group"] | None,
        typer.Option(help="Break a table or CSV down; JSON always has both."),
    ] = None,
    output: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the scores.")
    ] = "table",
    *,
    options: dict[str, Any],
) -> None:
    """Score the bands on a file's own history, beside historical quantiles, with no server."""
    from curvecast_server.backtests import service, tables
    from curvecast_server.backtests.schemas import BacktestRequest
    from curvecast_server.commands.terminal import (
        FILE_COLLECTION,
        file_as_collection,
        progress,
        warn,
    )
    from curvecast_server.imports.schemas import checked
    from curvecast_server.web.responses import to_json

    asked = {
        "scheme": scheme,
        "cutoffs": _numbers("--cutoffs", cutoffs) or None,
        "levels": _numbers("--levels", levels) or [0.9],
        "bands": _items(bands) or None,
        "coverage": coverage,
        "group": from_group,
        "adaptive": adaptive,
        "max_tests": max_tests,
    }
    request = checked(BacktestRequest, asked)
    with progress() as on_stage, file_as_collection(file, options, on_stage) as (runtime, report):

        def count(done: int, total: int) -> None:
            on_stage(f"Predicted {done} of {total} curves")

        result = service.run(runtime, FILE_COLLECTION, request, count)
    for caution in report.warnings:
        warn(caution.message)
    for notice in result.warnings:
        warn(notice.message)
    if output == "json":
        typer.echo(to_json(result.to_dict()))
    else:
        typer.echo((tables.to_csv if output == "csv" else tables.to_text)(result, by), nl=False)


def _items(given: Sequence[str] | None) -> list[str]:
    return [item.strip() for text in given or () for item in text.split(",")]


def _numbers(flag: str, given: Sequence[str] | None) -> list[float]:
    try:
        return list(map(float, _items(given)))
    except ValueError:
        raise typer.BadParameter("use numbers with commas between", param_hint=flag) from None
