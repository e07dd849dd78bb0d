"""Fuzz the file reader or the line-protocol parser with atheris, for five minutes.

    python -m benchmarks.fuzzing files|lines [LIBFUZZER_FLAG ...] [SAVED_INPUT]

It stops at the first input that raises anything but a refusal, takes over 20 s or needs over
2 GiB, and saves that input in the working directory. Name it to run it again.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

_FLAGS = ("-max_total_time=300", "-timeout=20", "-rss_limit_mb=2048", "-max_len=6000")
_PARSERS = [
    *(f"curvecast_server.{name}" for name in ("imports", "line_protocol", "fleets.importing")),
    "curvecast.series.stamps",
]


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in ("files", "lines"):
        sys.exit(__doc__)
    with atheris.instrument_imports(include=_PARSERS):
        from benchmarks.fuzzing import files, lines
    name, *given = sys.argv[1:]
    target = files if name == "files" else lines
    with TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for place, seed in enumerate(target.seeds()):
            (corpus / str(place)).write_bytes(seed)
        inputs = [] if any(Path(one).exists() for one in given) else [str(corpus)]
        with target.tried(Path(folder)) as attempt:
            atheris.Setup([name, *_FLAGS, *given, *inputs], attempt)
            atheris.Fuzz()


if __name__ == "__main__":
    main()
