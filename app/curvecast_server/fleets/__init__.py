"""Many sensors under one name: each is an ordinary series, and the fleet adds bulk."""
