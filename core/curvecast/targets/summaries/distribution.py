"""A smooth distribution through n equally likely values."""

import math
from dataclasses import dataclass

import numpy as np

from curvecast.arrays import Floats

_TAIL_SHARE, _LEAST_IN_TAIL = 0.1, 3


@dataclass(frozen=True, eq=False)
class Distribution:
    """The k-th smallest of the `ordered` values is the quantile k/(n + 1), as in a conformal rank.

    Between them it is linear. The 1/(n + 1) that is left at either end falls off exponentially,
    on the scale of the mean excess of the outermost tenth of the values (Breiman, Stone and
    Kooperberg 1990). So a short history still reaches its level, and a far value gets no chance.
    """

    ordered: Floats
    lower_scale: float
    upper_scale: float

    @classmethod
    def through(cls, values: Floats) -> "Distribution":
        """Take (n,) values in any order."""
        ordered = np.sort(values)
        tail = min(max(_LEAST_IN_TAIL, int(_TAIL_SHARE * len(ordered))), len(ordered) - 1)
        if not tail:
            return cls(ordered, 0.0, 0.0)
        lower, upper = ordered[tail] - ordered[:tail], ordered[-tail:] - ordered[-tail - 1]
        return cls(ordered, float(lower.mean()), float(upper.mean()))

    def quantiles(self, probabilities: Floats) -> Floats:
        """Return the values that these shares lie under.

        >>> Distribution.through(np.arange(1.0, 10)).quantiles(np.array([0.05, 0.25, 0.9])).round(1)
        array([-0.4,  2.5,  9. ])
        """
        places = len(self.ordered) + 1
        values: Floats = np.interp(probabilities * places, np.arange(1, places), self.ordered)
        values += self.lower_scale * np.log(np.minimum(probabilities * places, 1))
        values -= self.upper_scale * np.log(np.clip((1 - probabilities) * places, 1e-16, 1))
        return values

    def chance_above(self, value: float) -> float:
        """Return the share that lies strictly above `value`."""
        places, least, most = len(self.ordered) + 1, self.ordered.item(0), self.ordered.item(-1)
        if value >= most:
            return _decay(value - most, self.upper_scale) / places
        if value < least:
            return 1 - _decay(least - value, self.lower_scale) / places
        return 1 - float(np.interp(value, self.ordered, np.arange(1, places))) / places


def _decay(distance: float, scale: float) -> float:
    return math.exp(-distance / scale) if scale else 0.0
