"""Solvers that test stability."""
