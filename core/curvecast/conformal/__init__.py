"""Conformal bands in closed form. Nothing in here is a public interface."""
