"""Regressions that predict a curve's responses from what is known of it. Internal."""
