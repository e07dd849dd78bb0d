"""Regressions of a curve's responses on what is known of it: Nadaraya–Watson and kernel ridge."""
