"""Each system's downloads and gradebook, read into one shape."""
