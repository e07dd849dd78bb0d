"""The paper's smoother in place of profile and correction, for those who name it."""

import numpy as np

from curvecast.arrays import Floats
from curvecast.conformal.workspace import Workspace
from curvecast.live.fit import PeriodFit
from curvecast.live.replay import WARM_UP
from curvecast.smoothers import neighborhood

_MOST_TUNED = 300


def replay_neighbors(work: Workspace, fit: PeriodFit, responses: Floats) -> tuple[Floats, float]:
    """Predict the (m, D) responses of the fitted periods, each from its earlier neighbours.

    Returns the (D, n + 1) predictions of the replayed periods and the new one, and the bandwidth.
    """
    question, rows = work.question, fit.rows
    method, distances = question.method, work.distances.within()[np.ix_(rows, rows)]
    tuned, given = slice(-_MOST_TUNED, None), method.bandwidths
    if method.bandwidth:
        given = (method.bandwidth,)
    bandwidth = neighborhood.tune(
        distances[tuned, tuned], responses[tuned], question.kernel, given
    )[0]
    known = np.tri(len(rows), k=-1, dtype=bool)
    known[:WARM_UP, :WARM_UP] |= known[:WARM_UP, :WARM_UP].T
    earlier = np.where(known, distances, np.inf)[-fit.replayed :]
    everyone = np.vstack([earlier, work.distances.to_new[rows]])
    shares = neighborhood.weights(everyone, question.kernel, bandwidth)[0]
    return (shares @ responses).T, bandwidth
