"""What every solver is made of: givens, values, answers and steps."""
