"""Real servers on free loopback ports, which tests can stop, kill, freeze and start again."""
