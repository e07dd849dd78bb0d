"""The peers take about an hour, so their edges are kept on disk between runs."""

import ast
import inspect
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.accuracy.trials import LEVEL, Trial
from curvecast._runtime.cache import digest
from curvecast.arrays import Floats

FOLDER = Path("build/accuracy")


def saved(method: Callable[[Trial], Floats], trial: Trial) -> Floats:
    """Run `method`, unless the same code has already answered the same trial."""
    series = trial.series
    code = ast.dump(ast.parse(Path(inspect.getfile(method)).read_text(encoding="utf-8")))
    question = (series.dates, series.curves.round(6), series.holidays, series.targets, LEVEL)
    path = FOLDER / f"{method.__name__}-{digest(code, *question, trial.history, trial.tests)}.npy"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        np.save(path, method(trial))
    edges: Floats = np.load(path)
    return edges
