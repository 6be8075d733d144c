"""Solvers of z-transforms and their inverses."""
