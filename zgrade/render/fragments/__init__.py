"""Questions and solutions as pieces of somebody else's LaTeX document."""
