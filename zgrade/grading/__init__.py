"""Marks for a class: its record, the instructor's decisions, points and statistics."""
