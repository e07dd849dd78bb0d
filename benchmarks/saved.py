"""Peers take up to an hour, so their answers are kept on disk between runs. Ours never are."""

import ast
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from benchmarks.release import BUILD
from curvecast._runtime.cache import digest
from curvecast.arrays import Floats


def saved(
    name: str, code: Iterable[Callable], question: Iterable[object], answer: Callable[[], Floats]
) -> Floats:
    """Return `answer()`, unless the same code has already answered the same question.

    Args:
        name: the start of the file's path under `build/`.
        code: functions whose modules make the answer. Comments and layout do not count.
        question: all else that the answer depends on.
    """
    sources = (Path(inspect.getfile(function)).read_text(encoding="utf-8") for function in code)
    trees = (ast.dump(ast.parse(source)) for source in sources)
    path = BUILD / f"{name}-{digest(*trees, *question)}.npy"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".unfinished.npy")
        np.save(unfinished, answer())
        unfinished.replace(path)
    edges: Floats = np.load(path)
    return edges
