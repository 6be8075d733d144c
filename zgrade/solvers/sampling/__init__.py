"""Solvers of sampled systems."""
