"""Evaluating an answer and its key, and deciding whether two values are equal."""
