"""Transfer functions and state models, exact, and what is done with them."""
