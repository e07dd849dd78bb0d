"""What is wrong with a series, or worth knowing, and how fresh its feed is."""
