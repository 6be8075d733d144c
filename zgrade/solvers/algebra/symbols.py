"""The variables of the course, and the two sequences that SymPy lacks."""

import sympy as sp

# No symbol carries assumptions: every name stands for a real number in general position.
z, s, k, t = (sp.Symbol(name) for name in "zskt")

unit_step = sp.Function("u")
impulse = sp.Function("delta")

ZERO, ONE = sp.S.Zero, sp.S.One
