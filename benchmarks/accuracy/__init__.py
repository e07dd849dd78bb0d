"""Interval scores beside other tools, on real series."""
