"""What a live series costs the service, beside the release."""
