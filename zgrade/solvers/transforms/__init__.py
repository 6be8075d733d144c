"""What the solvers of z-transforms share: sequences, properties, sampling and inverting."""
