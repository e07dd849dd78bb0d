"""What one band predicts."""

from collections.abc import Callable
from dataclasses import dataclass

from curvecast.arrays import Floats


@dataclass(frozen=True, eq=False)
class Target:
    """The D responses of each curve that a band is for.

    Attributes:
        key: names the responses in cache keys.
        responses: gives (n, D) responses in the history's order; called only to fit.
        training_size: how many of the first curves may be learned from in any way.
        points: the size of the grid that the responses lie on.
        horizons: (D,), how far each response is from the observation, where that matters.
    """

    key: str
    responses: Callable[[], Floats]
    training_size: int
    points: int
    horizons: Floats | None = None
