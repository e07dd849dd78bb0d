"""How well the bands would have done on a collection's own history."""
