"""Methods of the course: givens in, a derivation out."""
