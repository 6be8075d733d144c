"""Solvers of state equations."""
