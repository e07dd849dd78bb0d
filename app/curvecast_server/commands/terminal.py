"""What the commands share once they run: progress, files, and a collection with no server."""

import shlex
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

import typer
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from curvecast._runtime.parallel import limit_blas
from curvecast.results.prediction import Notice
from curvecast_server.errors import InvalidRequest
from curvecast_server.imports.reader import limits
from curvecast_server.imports.reader.errors import AmbiguousFile
from curvecast_server.imports.schemas import ImportQuery, ImportReport, checked
from curvecast_server.imports.service import import_file
from curvecast_server.runtime import Runtime, open_runtime
from curvecast_server.settings import Settings

FILE_COLLECTION = "file"

OnStage = Callable[[str], object]


@contextmanager
def progress() -> Iterator[OnStage]:
    """Show the current stage and the time spent on standard error, if that is a terminal."""
    console = Console(stderr=True)
    columns = (SpinnerColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    with Progress(
        *columns,
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Starting")
        yield lambda stage: bar.update(task, description=stage, refresh=True)


@contextmanager
def file_errors(path: Path) -> Iterator[None]:
    """Report a file that cannot be read or written in one line."""
    try:
        yield
    except OSError as error:
        raise InvalidRequest(f"{path}: {error.strerror or error}.") from error


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes] | bytes]:
    """Open a file that is not too large to import. Pipes and `-`, standard input, are read."""
    with ExitStack() as stack:
        with file_errors(path):
            file = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            is_regular = str(path) != "-" and path.is_file()
            data = file if is_regular else file.read(limits.BYTES.most + 1)
            limits.BYTES.check(len(data) if isinstance(data, bytes) else path.stat().st_size)
        yield data


def import_path(
    runtime: Runtime, name: str, path: Path, options: Mapping[str, Any], on_stage: OnStage
) -> ImportReport:
    """Import a file just as the service imports an upload."""
    query = checked(ImportQuery, options)
    try:
        with opened(path) as file:
            return import_file(runtime.store, name, file, query, on_stage)
    except AmbiguousFile as question:
        if question.fleet_options is not None:
            question.point_to_fleets(_as_flags(question.fleet_options))
        raise


def _as_flags(options: Mapping[str, str]) -> str:
    flags = (
        f"--{name} {shlex.quote(text) if text.isprintable() else repr(text)}"
        for name, text in options.items()
    )
    return f"add `{' '.join(flags) or '--fleet'}` to take them all as a fleet"


@contextmanager
def temporary_runtime() -> Iterator[Runtime]:
    """Open a service that lasts for one command. It holds up nobody, so it refuses no cost."""
    limit_blas()
    with TemporaryDirectory(prefix="curvecast-") as folder:
        settings = Settings(
            data_dir=Path(folder),
            database_url=None,
            redis_url=None,
            max_request_seconds=sys.maxsize,
            max_request_mb=sys.maxsize,
        )
        with open_runtime(settings) as runtime:
            yield runtime


@contextmanager
def file_as_collection(
    path: Path, options: Mapping[str, Any], on_stage: OnStage
) -> Iterator[tuple[Runtime, ImportReport]]:
    """Import a file as FILE_COLLECTION of a service that lasts for one command."""
    with temporary_runtime() as runtime:
        yield runtime, import_path(runtime, FILE_COLLECTION, path, options, on_stage)


def warn(message: str) -> None:
    """Print a warning, apart from the output."""
    typer.echo(f"Warning: {message}", err=True)


def warn_once(report: ImportReport, notices: Sequence[Notice]) -> None:
    """Print a file's warnings and then its answer's, but no cause twice.

    Both may tell of one cause in messages that end differently, so the first sentence decides. The
    answer's words are kept, since they say what became of it in this forecast.
    """
    told = {_cause(notice.code, notice.message) for notice in notices}
    of_file = [one for one in report.warnings if _cause(one.code, one.message) not in told]
    for message in dict.fromkeys([one.message for one in of_file] + [n.message for n in notices]):
        warn(message)


def _cause(code: str, message: str) -> tuple[str, str]:
    return code, message.partition(". ")[0].rstrip(".")
