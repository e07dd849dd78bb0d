"""Faulty readings: spikes, outages, stuck values and no-data codes, and changes that are no fault.

A detector's module judges the history, and keeps the norms by which it judges the current period.
"""

from curvecast.series.screening.current import screen_current
from curvecast.series.screening.findings import Finding
from curvecast.series.screening.history import Screening, screen
from curvecast.series.screening.norms import Norms

__all__ = ["Finding", "Norms", "Screening", "screen", "screen_current"]
