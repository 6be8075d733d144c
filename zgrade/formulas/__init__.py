"""LaTeX mathematics as a tree, and its size on the page."""
