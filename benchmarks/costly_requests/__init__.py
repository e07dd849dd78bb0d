"""The costliest request of each route, under a cap on memory and time."""
