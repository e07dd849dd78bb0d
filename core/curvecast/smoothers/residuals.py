"""What every smoother hands to the conformal step."""

from dataclasses import dataclass

from curvecast.arrays import Floats


@dataclass(frozen=True, eq=False)
class Residuals:
    """The residuals of a linear smoother, as lines in the new curve's unknown response y.

    Let m be the y at which the new curve's residual vanishes, and z = y − m. Calibration curve i
    then has the residual `base[:, i] + coupling[:, i]·z`, and the new curve z itself.

    Attributes:
        centre: (D,), m.
        base: (D, n).
        coupling: (D, n), or (1, n) if it is the same for every response; at most 1 in size.
    """

    centre: Floats
    base: Floats
    coupling: Floats
