"""One file for many sensors."""
