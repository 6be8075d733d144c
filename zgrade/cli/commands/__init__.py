"""One module per command, each defining command(). Heavy imports stay inside it."""
