"""What the solvers of difference equations share."""
