"""A prediction's place among the fits that take turns."""

from collections.abc import Hashable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from curvecast._runtime.cache import digest
from curvecast.options import SUMMARY_OPTIONS
from curvecast.targets.cost import Cost, Workload
from curvecast_server.cache.layered import may_fit
from curvecast_server.contents.loaded import Contents
from curvecast_server.predictions.covariates import as_key
from curvecast_server.predictions.observations import Seen
from curvecast_server.runtime import Runtime


@dataclass(frozen=True, eq=False)
class Turn:
    """`options` are those of `Forecaster.predict`, which make this `work` at this `cost`."""

    runtime: Runtime
    contents: Contents
    options: Mapping[str, Any]
    work: Workload
    cost: Cost

    def taken(self, seen: Seen) -> AbstractContextManager[None]:
        """Wait, if the prediction of what was `seen` needs a new fit and others are being made."""
        if not may_fit.get():
            return nullcontext()
        contents, values = self.contents, self.work.curves * self.work.points
        fit = contents.history_key(seen.start), seen.start, *self._what_decides_the_fit(seen)
        return self.runtime.fit_turns.take(contents.name, values, self.cost, *fit)

    def _what_decides_the_fit(self, seen: Seen) -> list[Hashable]:
        """The same for a forecast and a prediction, and at any usual level: all share one fit."""
        work, options, method = self.work, self.options, self.work.method
        parts: list[Hashable] = [tuple(work.bands), options["group"], method, work.is_live]
        parts += [work.following, max(work.level, 0.99)]
        # The live engine fits the new period's covariates too; the exact one needs their names.
        covariates = sorted((options.get("covariates") or {}).items())
        parts += [(name, as_key(value) if work.is_live else None) for name, value in covariates]
        scores_warps = method.phase_score == "fisher_rao" and "phase" in work.bands
        if not work.is_live or method.smoother == "neighborhood" or scores_warps:
            window = digest(np.flatnonzero(~np.isnan(seen.values)), seen.times)
            parts += [window, options["coverage"]]
        if not work.is_live:
            parts.append(repr([options[name] for name in SUMMARY_OPTIONS]))
        return parts
