"""A file of many sensors, divided into one series for each."""
