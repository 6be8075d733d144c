"""Exact algebra on SymPy expressions: polynomials, roots, partial fractions, matrices."""
