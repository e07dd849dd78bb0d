"""A table to readings or curves."""
