"""What is kept between requests: in this process, and in Redis for all processes."""
