"""Which training curves make each template of a history, and their fits in the cache."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from curvecast._runtime.cache import ArrayCache, cache_key, digest
from curvecast._runtime.fits import cached_fit
from curvecast._runtime.lazy import lazy
from curvecast.arrays import Dates, Floats, Ints
from curvecast.data.calendar import day_kinds, kinds_with_holidays
from curvecast.data.split import MIN_TEMPLATE_SIZE
from curvecast.elastic.auto_penalty import choose_penalty
from curvecast.elastic.options import AlignmentOptions
from curvecast.elastic.registration import Template, fit_template
from curvecast.targets.landmarks import Extrema, find_extrema

Days: TypeAlias = Literal["working", "saturday", "sunday", "days_off", "all"]

_KINDS: dict[Days, set[int]] = {
    "working": {0},
    "saturday": {1},
    "sunday": {2},
    "days_off": {1, 2},
    "all": {0, 1, 2},
}
"""From the narrowest to the widest."""
_OWN_TEMPLATE = 4
"""Fewer Saturdays or Sundays than this differ more by chance than they do from each other."""


@dataclass(frozen=True, eq=False)
class TemplateFit:
    template: Template
    extrema: Extrema


@dataclass(frozen=True, eq=False)
class Pool:
    """The (n, T) training `curves` that make one template, and the `days` that they are."""

    days: Days
    curves: Floats
    grid: Floats
    options: AlignmentOptions
    in_series: bool
    cache: ArrayCache

    @lazy
    def key(self) -> str:
        """Names the template."""
        return cache_key("template", digest(self.grid, self.curves), self.options, self.in_series)

    @lazy
    def fit(self) -> TemplateFit:
        """The template, with the smoothing and the penalty that were chosen for it."""
        return cached_fit(self.cache, self.key, TemplateFit, self._learn)

    def _learn(self) -> TemplateFit:
        options = self.options
        if self.in_series and options.penalty == "auto":
            penalty = choose_penalty(self.curves, self.grid, options.smoothing)
            options = replace(options, penalty=penalty)
        refined = self.in_series and options.penalty != 0
        template = fit_template(self.curves, self.grid, options, refined=refined)
        return TemplateFit(template, find_extrema(template.values))


def pools_by_kind(everyone: Pool, dates: Dates, holidays: str | None) -> tuple[Pool, ...]:
    """Return the pools of a working day, a Saturday and a Sunday, given the curves' `dates`.

    A kind with too few days shares the pool of days off, or else that of all days. Holidays join
    the Sundays, but alone they are too unlike each other to make a template.
    """
    kinds = kinds_with_holidays(dates, holidays)
    counts = np.bincount(kinds[(kinds == 0) | (day_kinds(dates) > 0)], minlength=3)

    def choose(kind: int) -> Days:
        if kind == 0:
            return "working" if counts[0] >= MIN_TEMPLATE_SIZE else "all"
        if counts[kind] >= _OWN_TEMPLATE:
            return "saturday" if kind == 1 else "sunday"
        return "days_off" if counts[1:].sum() >= MIN_TEMPLATE_SIZE else "all"

    def pool(days: Days) -> Pool:
        rows = np.isin(kinds, list(_KINDS[days]))
        return replace(everyone, days=_narrowest(kinds[rows]), curves=everyone.curves[rows])

    return tuple(pool(choose(kind)) for kind in range(3))


def _narrowest(kinds: Ints) -> Days:
    """Name the days that a pool really has: all days of a weekday counter are working days."""
    return next(days for days, members in _KINDS.items() if members.issuperset(kinds.tolist()))
