"""LaTeX mathematics, read once into a tree from which every output format is written."""
