"""What is predicted: values, amplitude, phase and landmarks. Internal."""
