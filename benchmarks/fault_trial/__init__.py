"""Faults put into real sensors: what screening finds, and what they cost the forecast."""
