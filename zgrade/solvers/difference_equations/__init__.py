"""Solvers of difference equations."""
