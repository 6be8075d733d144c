"""The normal forms in which expressions, transfer functions and sequences are compared."""
