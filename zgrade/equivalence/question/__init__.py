"""What the question adds to a test of equivalence: names, a unit, work to do, and a form."""
