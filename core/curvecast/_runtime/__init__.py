"""The cache, compilation and threads. Internal."""
