"""The algebra that the solvers share. Values are SymPy expressions; working is Steps."""
