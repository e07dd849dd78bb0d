"""Linear summaries of a stretch of residuals, and features put on one scale."""

import numpy as np

from curvecast._runtime.compiled import compiled
from curvecast.arrays import SINGLE_MATRIX, Floats, Singles


def running_means(times: Floats, memories: Floats) -> Singles:
    """Return (k, m) weights of exponentially weighted means that end at the last of `times`."""
    # The cap keeps the weights clear of slow subnormal numbers.
    weights = np.exp(np.maximum((times - times[-1]) / memories[:, None], -30))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)


def block_means(times: Floats, length: float) -> Singles:
    """Return (k, m) weights of the means over blocks of time, counted back from the last."""
    blocks = ((times[-1] - times) / length + 1e-6).astype(np.int64)
    counts = np.bincount(blocks)
    filled = np.flatnonzero(counts)[:, None]
    return np.asarray((blocks == filled) / counts[filled], np.float32)


@compiled(f"float32[:, ::1]({SINGLE_MATRIX})", fastmath={"reassoc"})
def standardised(features: Singles) -> Singles:
    """Give each row of (k, n + 1) features a mean of 0 and a variance of 1 over its first n."""
    count = features.shape[1] - 1
    result = np.empty(features.shape, np.float32)
    for k in range(len(features)):
        total = squares = 0.0
        for i in range(count):
            total += features[k, i]
        mean = total / count
        for i in range(count):
            squares += (features[k, i] - mean) ** 2
        # A feature that varies by rounding alone becomes zero.
        factor = np.sqrt(count / squares) if squares > 1e-10 * count else 0.0
        for i in range(count + 1):
            result[k, i] = (features[k, i] - mean) * factor
    return result
