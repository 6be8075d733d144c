"""Floating-point routes that confirm printed answers. They share no algebra with a solver."""
