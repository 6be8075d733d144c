"""Documents and figures as LaTeX, PDF, HTML and terminal text."""
