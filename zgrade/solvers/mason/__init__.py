"""Mason's rule for signal-flow graphs."""
