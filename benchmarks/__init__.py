"""Speed, measured side by side with a baseline: `make bench`."""
