"""What a prediction holds, and its tables and plots."""
