"""One module per solver, each defining SOLVER. The module's name is the solver's."""
