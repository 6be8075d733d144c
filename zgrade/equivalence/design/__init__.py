"""Judging a controller or a gain by closing the loop with it."""
