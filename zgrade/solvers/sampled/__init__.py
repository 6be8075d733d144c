"""What the solvers of sampled systems share."""
