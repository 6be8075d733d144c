"""Generate, solve, typeset and grade problems for digital-control courses."""

__version__ = "0.1.0"
