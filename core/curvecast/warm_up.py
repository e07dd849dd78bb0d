"""Paying for compilation and imports before the first real prediction."""

from curvecast.data.calendar import Calendar, check_holidays
from curvecast.evaluation.simulated import traffic
from curvecast.forecaster import Forecaster
from curvecast.options import Method
from curvecast.series.holiday_recognition import CANDIDATES


def warm_up() -> None:
    """Load, or compile and keep on disk, all the machine code that a prediction can use."""
    *history, today = traffic(13, 12)
    starts = [f"2024-01-{day:02}" for day in range(1, 13)]
    model = Forecaster().fit(history, calendar=Calendar(period="day", starts=starts, holidays="US"))
    model.predict(today[:5], method=Method(distance="amplitude"))
    for code in CANDIDATES:
        check_holidays(code)
