"""From a question and a target to a band, by the rule that the method names."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from curvecast.conformal import holdout, paper
from curvecast.conformal.holdout import Choices
from curvecast.conformal.intervals import Edges, Residuals, Spread
from curvecast.conformal.question import Question, Target
from curvecast.errors import InvalidOption
from curvecast.options import Guarantee, Method

Shape: TypeAlias = Callable[[Residuals, Spread, Sequence[float]], Edges]


@dataclass(frozen=True, eq=False)
class Outcome:
    """A band's edges over its target's responses, and how it came about."""

    edges: Edges
    guarantee: Guarantee
    calibration_size: int
    choices: Choices
    fell_back: bool = False


def follows_paper(method: Method) -> bool:
    """Say whether `method` asks for the paper's samples: no tuning on the training part."""
    return method.bandwidth is not None or method.tuning != "holdout"


def conformal_band(
    question: Question, target: Target, levels: Sequence[float], shape: Shape, *, joint: bool
) -> Outcome:
    """Return a finite band. A `joint` band holds all responses at once, so it is never `local`."""
    method, size = question.method, len(question.history) - target.training_size

    def read(scored: holdout.Scored) -> Edges:
        return shape(scored.residuals, scored.spread, levels)

    if follows_paper(method):
        candidates = paper.candidates(question, target)
        local = method.tuning == "local" and not joint
        edges, choices = paper.shortest(candidates, read, levels, local)
        if edges.finite:
            return Outcome(
                edges, "finite_sample" if method.bandwidth else "empirical", size, choices
            )
        if method.bandwidth or method.bandwidths:
            raise InvalidOption(
                f"With a bandwidth of {choices['bandwidth']:g} the band at level {max(levels)} is "
                "unbounded, since some curves have the new one as their only neighbour; "
                "use a larger method.bandwidth, or leave it out."
            )
    else:
        scored = holdout.score(question, target, max(levels))
        edges = read(scored)
        if edges.finite:
            return Outcome(edges, "finite_sample", size, scored.choices)
    # An unbounded band always covers and its finite stand-in may not, so the proof is lost.
    scored = holdout.untuned_ridge(question, target)
    return Outcome(read(scored), "empirical", size, scored.choices, fell_back=True)
