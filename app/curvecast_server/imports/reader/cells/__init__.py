"""Columns of text to numbers and timestamps, by the conventions that a whole column settles."""
