"""Predictions, forecasts, templates and registrations."""
