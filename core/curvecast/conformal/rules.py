"""From a question and a target to a band, by the rule that the method names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from curvecast.conformal import holdout, paper
from curvecast.conformal.holdout import Choices
from curvecast.conformal.intervals import Edges, Scales
from curvecast.conformal.target import Target
from curvecast.conformal.workspace import Workspace
from curvecast.errors import InvalidOption
from curvecast.options import Guarantee, Method
from curvecast.smoothers.residuals import Residuals

Shape: TypeAlias = Callable[[Residuals, Scales, Sequence[float]], Edges]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A band's edges over its target's responses, and how it came about.

    Attributes:
        scored: the residuals that an exact band was read from.
    """

    edges: Edges
    guarantee: Guarantee
    calibration_size: int
    choices: Choices
    scored: holdout.Scored | None = None
    fell_back: bool = False


def follows_paper(method: Method) -> bool:
    """Say whether `method` asks for the paper's samples: no tuning on the training part."""
    return method.bandwidth is not None or method.tuning != "holdout"


def conformal_band(
    work: Workspace, target: Target, levels: Sequence[float], shape: Shape, *, joint: bool
) -> Outcome:
    """Return a finite band. A `joint` band holds all responses at once, so it is never `local`."""
    method, size = work.question.method, len(work.question.history) - target.training_size

    # Interpolated values are smoother than readings, so the curves would not be exchangeable.
    proved: Guarantee = (
        "empirical" if work.question.observation.window.interpolates else "finite_sample"
    )

    def read(scored: holdout.Scored) -> Edges:
        return shape(scored.residuals, scored.scales, levels)

    if follows_paper(method):
        local = method.tuning == "local" and not joint
        edges, scored = paper.shortest(paper.Candidates(work, target), read, levels, local=local)
        if edges.finite:
            guarantee = proved if method.bandwidth else "empirical"
            return Outcome(edges, guarantee, size, scored.choices, scored)
        if method.bandwidth or method.bandwidths:
            raise InvalidOption(
                f"With a bandwidth of {scored.choices['bandwidth']:g} the band at level "
                f"{max(levels)} is unbounded, since some curves have the new one as their only "
                "neighbour; use a larger method.bandwidth, or leave it out."
            )
    else:
        scored = holdout.score(work, target, max(levels))
        edges = read(scored)
        if edges.finite:
            return Outcome(edges, proved, size, scored.choices, scored)
    # An unbounded band always covers and its finite stand-in may not, so the proof is lost.
    scored = holdout.untuned_ridge(work, target)
    return Outcome(read(scored), "empirical", size, scored.choices, scored, fell_back=True)
