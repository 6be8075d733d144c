"""Solvers that design controllers."""
