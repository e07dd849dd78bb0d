"""Collecting one band's edges curve by curve, and scoring them in every way."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from curvecast.arrays import Floats, Mask
from curvecast.evaluation.scores import BandScores, GroupScores, HorizonScores, score
from curvecast.options import BandName, Coverage, Guarantee

_HORIZONS = 12


@dataclass(eq=False)
class Tally:
    """One band, cut-off and level, scored at the (D,) `times` where its truth is no NaN."""

    band: BandName
    cutoff: float
    level: float
    kind: Coverage
    times: Floats
    guarantee: Guarantee = "finite_sample"
    edges: list[Floats] = field(default_factory=list)
    baselines: list[Floats] = field(default_factory=list)
    truths: list[Floats] = field(default_factory=list)

    def summarise(self, groups: list[str | None], *, in_time_order: bool) -> BandScores:
        """Score over all points, by stretches of the grid, and by the tested curves' `groups`."""
        edges, baselines, truths = map(np.array, (self.edges, self.baselines, self.truths))
        known = ~np.isnan(truths)

        def compare(among: Mask, points: slice) -> dict[str, Any]:
            rows = among & known[:, points].any(axis=1)
            truth = truths[rows, points]
            ours, baseline = (
                score(e[rows, :, points], truth, self.level, self.kind, in_time_order=in_time_order)
                for e in (edges, baselines)
            )
            return {**vars(ours), "curves": len(truth), "baseline": baseline}

        everyone, every = np.ones(len(truths), dtype=bool), slice(None)
        stretches = np.array_split(np.arange(len(self.times)), min(_HORIZONS, len(self.times)))
        scored = {group for group, row in zip(groups, known, strict=True) if row.any()}
        return BandScores(
            band=self.band,
            cutoff=self.cutoff,
            level=self.level,
            coverage_kind=self.kind,
            guarantee=self.guarantee,
            **compare(everyone, every),
            by_horizon=[
                HorizonScores(
                    start=float(self.times[at[0]]),
                    end=float(self.times[at[-1]]),
                    **compare(everyone, slice(at[0], at[-1] + 1)),
                )
                for at in stretches
                if known[:, at].any()
            ],
            by_group=[
                GroupScores(group=name, **compare(np.array([g == name for g in groups]), every))
                for name in sorted(group for group in scored if group is not None)
            ],
        )
