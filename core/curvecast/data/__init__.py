"""What is known of the past curves and of the new one."""
