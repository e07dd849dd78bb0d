"""Collections and what they hold: settings, curves and readings."""
