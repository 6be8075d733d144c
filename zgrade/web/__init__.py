"""The pages: one for students, and one for those who mark."""
