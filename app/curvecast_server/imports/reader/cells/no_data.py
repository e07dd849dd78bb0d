"""Values that look like a code for no data."""

from collections.abc import Sequence

import numpy as np

from curvecast.arrays import Floats
from curvecast_server.imports.reader.errors import NothingMeasured
from curvecast_server.imports.reader.findings import Findings

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99_999, 99_999.9]
_NINES += [999_999, 9_999_999, 99_999_999, 999_999_999]
_MACHINE_LIMITS = [255, 32_767, -32_767, -32_768, 65_535, 2**31 - 1, -(2**31), 2**32 - 1]
_CODES = np.array(
    [*_NINES, *(-code for code in _NINES), *_MACHINE_LIMITS, -1, -9, -200, -7999, -8888]
)
_HUGE = 1e20
_FEWEST = 10


def check_no_data_codes(values: Floats, missing: Sequence[str], findings: Findings) -> None:
    """Warn of customary codes, such as -9999, that lie well outside the other values.

    Raises:
        NothingMeasured: if there is nothing else.
    """
    is_code = np.isin(values, _CODES) | (np.abs(values) >= _HUGE)
    if len(values) and (is_code.all() or (values[0] <= -99 and not np.ptp(values))):
        cause = f"All {len(values):,} values look like codes for no data, such as {values[0]:.12g}"
        is_plain = is_code.all() and ((values <= -99) | (values >= 999)).all()
        if is_plain and len(values) >= _FEWEST:
            raise NothingMeasured(f"{cause}: nothing was measured. Choose another column or file.")
        if len(values) >= _FEWEST or (is_plain and values[0] < 0):
            findings.warn("suspected_no_data_code", f"{cause}. They were kept.")
        return
    if not is_code.any():
        return
    others = values[~is_code]
    low, high = others.min(), others.max()
    margin = (high - low) / 4
    codes, counts = np.unique(values[is_code], return_counts=True)
    far = (codes < low - margin) | (codes > high + margin) | ((codes < 0) & (low >= 0))
    # Traffic may well be 999 now and then, but not more often than any other value by far.
    if (frequent := (counts >= 10) & (np.abs(codes) >= 999) & ~far).any():
        far |= frequent & (counts > 5 * np.unique(others, return_counts=True)[1].max())
    for code, count in list(zip(codes[far], counts[far], strict=True))[:5]:
        findings.warn(
            "suspected_no_data_code",
            f"The value {code:.12g} ({count:,} times) looks like a code for no data: the others "
            f"run from {low:.6g} to {high:.6g}. It was stored; "
            f"pass `missing={code:.12g}` to skip it.",
            missing=[*missing, f"{code:.12g}"],
        )
