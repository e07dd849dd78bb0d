"""The forecast of a live series beside the release and a LightGBM peer, on real sensors."""
