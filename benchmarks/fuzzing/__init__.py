"""Coverage-guided fuzzing of all that parses users' bytes."""
