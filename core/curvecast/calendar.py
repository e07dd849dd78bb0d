"""The path under which public signatures name these types."""

from curvecast.data.calendar import Calendar, Period

__all__ = ["Calendar", "Period"]
