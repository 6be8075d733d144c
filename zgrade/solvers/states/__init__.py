"""What the solvers for state equations share."""
