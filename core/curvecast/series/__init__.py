"""Timestamped readings, cut into days, weeks or years on the local clock. Internal."""

from curvecast.data.calendar import Period
from curvecast.data.timezones import check_timezone
from curvecast.series.gaps import FilledCurves, fill_gaps
from curvecast.series.inference import infer_period, infer_step, infer_timezone
from curvecast.series.open_slot import without_open_slot
from curvecast.series.periods import Periods, cut_periods
from curvecast.series.readings import Readings
from curvecast.series.spec import SeriesSpec
from curvecast.series.stamps import Stamps
from curvecast.series.steps import format_step, parse_step

__all__ = [
    "FilledCurves",
    "Period",
    "Periods",
    "Readings",
    "SeriesSpec",
    "Stamps",
    "check_timezone",
    "cut_periods",
    "fill_gaps",
    "format_step",
    "infer_period",
    "infer_step",
    "infer_timezone",
    "parse_step",
    "without_open_slot",
]
