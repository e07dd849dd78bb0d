"""Who may call what: keys, the rules for a service without any, and the rate limit."""
