"""The afternoon's peak, total and crossings at 10:00, beside quantiles of days of the same kind."""
