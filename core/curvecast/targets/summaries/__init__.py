"""Totals, peaks and exceedance in windows of the new curve. Internal."""
