"""Conformal bands for the values, amplitude and phase of a partly observed curve."""
