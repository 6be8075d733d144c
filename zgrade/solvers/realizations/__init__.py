"""Solvers that realize a transfer function as a state model."""
