"""Files in and out of collections."""
