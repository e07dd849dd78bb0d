"""Backtests, scores and simulated data."""
