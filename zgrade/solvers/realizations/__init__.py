"""State models of transfer functions, their equations and their simulation diagrams."""
