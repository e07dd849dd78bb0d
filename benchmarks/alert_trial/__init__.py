"""How often the example alerts fire on real sensors."""
