"""Bytes to a table of text cells, whatever the file format."""
