"""Posing a problem again in the terms that its solver works in."""
