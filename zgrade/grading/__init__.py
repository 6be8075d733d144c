"""Marks for a class: batches, the instructor's decisions and statistics."""
